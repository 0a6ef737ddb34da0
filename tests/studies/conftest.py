import pandas as pd
import pytest


@pytest.fixture(scope="session")
def assert_published_beside():
    """Each published number that is scored stands beside ours, in the cell that has ours."""

    def number(text):
        return float(text.replace("−", "-").strip("[]*<"))

    def check(presentation):
        tables = {table.name: table for table in presentation.exhibits}
        for (paper, name), scored in pd.concat(presentation.scores).groupby(["paper", "table"]):
            table = tables[f"{paper}_{name}"]
            theirs = table.published.reindex(table.body.index, columns=table.body.columns)
            pairs = zip(
                theirs.fillna("").to_numpy().ravel(), table.body.to_numpy().ravel(), strict=True
            )
            shown = sorted((number(printed), number(ours)) for printed, ours in pairs if printed)
            expected = sorted(zip(scored["published"], scored["ours"], strict=True))
            assert [pair[0] for pair in shown] == [pair[0] for pair in expected]
            ours = [pair[1] for pair in expected]
            assert [pair[1] for pair in shown] == pytest.approx(
                ours, abs=0.051 if paper == "pt" else 0.0051
            )

    return check
