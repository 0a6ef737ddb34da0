"""The numbers of Tables 5, 6 and 9-11, and their verdicts on the scorecard."""

import pandas as pd

from forecheck.studies.quantile_exhibits import PUBLISHED_DRAWS
from forecheck.studies.scorecard import score

_KEY = ["table", "quantity", "horizon", "level"]
_QUANTITIES = ["statistic", "critical_90", "critical_95", "critical_99", "pvalue"]
_CAUSE = (
    "Beyond the noise of the simulated paths. Yahoo's prices stand in for the closed Oxford-Man "
    "library, and have 23 more days."
)


def printed_numbers(test: pd.DataFrame, cells: pd.DataFrame, subsets: pd.DataFrame) -> pd.DataFrame:
    """A row for each number, from the test's row, its cells and the tests of their subsets."""
    cells = cells.assign(horizon=cells["horizon"].map(str), level=cells["level"].map("{:g}".format))
    tables = {
        "table5": test.melt([], _QUANTITIES, "quantity", "ours"),
        "table6": subsets.assign(quantity="contribution", ours=subsets["contribution"]),
        "table9": subsets.assign(quantity="pvalue", ours=subsets["pvalue"]),
        "table10": cells.assign(quantity="intercept", ours=cells["intercept"]),
        "table11": cells.assign(quantity="slope", ours=cells["slope"]),
    }
    rows = pd.concat([table.assign(table=name) for name, table in tables.items()])
    return rows[[*_KEY, "ours"]].fillna({"horizon": "all", "level": "all"})


def with_noise(numbers: pd.DataFrame, reruns: pd.DataFrame) -> pd.DataFrame:
    """Adds each number's `mean` and standard deviation, `noise`, over the other seeds."""
    spread = reruns.groupby(_KEY)["ours"].agg(mean="mean", noise="std", seeds="size")
    return numbers.merge(spread.reset_index(), on=_KEY, validate="one_to_one")


def scores(numbers: pd.DataFrame, draws: int) -> list[pd.DataFrame]:
    is_pvalue = numbers["quantity"] == "pvalue"
    runs = pd.Series(draws, numbers.index).where(is_pvalue)
    numbers = numbers.assign(is_pvalue=is_pvalue, runs=runs, cause=_CAUSE)
    return [
        score("fgp", str(table), rows, data="stand-in", published_runs=PUBLISHED_DRAWS)
        for table, rows in numbers.groupby("table")
    ]
