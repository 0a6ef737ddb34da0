"""Tables 1 and 2, from the counts of the simulation."""

import pandas as pd

from forecheck.core.presentation import Presentation, Table
from forecheck.studies.bounds.layout import GLOSSARY
from forecheck.studies.scorecard import as_printed, score

_PUBLISHED_RUNS = 1000
_PANELS = {
    "A": "A: equal noise",
    "B": "B: rising noise",
    "C": "C: falling noise",
    "D": "D: sticky",
    "E": "E: overshooting",
}
_ERRORS = {"high": "High", "med": "Medium", "zero": "Zero"}
_LONG_INC_MSE = (
    "Mostly noise. The bounds with Inc MSE at eight horizons share their samples, so they stray "
    "together, and most match on other seeds. In panel D, one is lower than the paper's on all."
)
_DESIGN = (
    "Rejections in per cent at a nominal 10%, on 100 dates of an AR(1) outcome with H horizons. "
    "High, medium and zero are the error with which the outcome is measured. "
)


def present(counts: pd.DataFrame) -> Presentation:
    rates = counts.groupby(["panel", "H", "meas_error", "test"], sort=False).sum().reset_index()
    rates["ours"] = 100 * rates["rejections"] / rates["runs"]
    apart = (rates["H"] == 8) & rates["test"].str.startswith("Inc MSE")
    scored = rates.assign(cause=apart.map({True: _LONG_INC_MSE, False: ""}))
    size, power = scored[rates["panel"] == "size"], scored[rates["panel"] != "size"]
    scores = [
        score("pt", table, rows, data="simulated", published_runs=_PUBLISHED_RUNS, percent=True)
        for table, rows in (("table1", size), ("table2", power))
    ]
    verdicts = pd.concat(scores)["verdict"]
    replications = int((rates["runs"] + rates["failures"]).max())

    def span(rows: pd.DataFrame, test: str, panels: str = "") -> str:
        chosen = rows[(rows["test"] == test) & (rows["panel"].isin(list(panels)) | (not panels))]
        low, high = (f"{rate:.0f}%" for rate in chosen["ours"].agg(["min", "max"]))
        return low if low == high else f"{low} to {high}"

    headline = "Bonf, all tests"
    return Presentation(
        findings=[
            f"At a nominal 10%, the Bonferroni test over all rejects {span(size, headline)} of "
            f"optimal forecasts, {span(power, headline, 'ABC')} of noisy ones, "
            f"{span(power, headline, 'D')} of sticky ones and {span(power, headline, 'E')} of "
            "those that overshoot.",
            f"The vector MZ test rejects {span(size, 'Vector MZ')} of optimal forecasts, and the "
            f"regression on all revisions {span(size, 'MZ on all revisions')}.",
            f"{(verdicts == 'match').sum()} of the paper's {len(verdicts)} simulated numbers match "
            "ours within simulation noise.",
        ],
        exhibits=[
            Table(
                "pt_table1",
                "Size of the bounds and regression tests",
                _grid(size, ["test"]),
                _DESIGN + GLOSSARY,
                _grid(size, ["test"], as_printed("pt", "table1", size)),
            ),
            Table(
                "pt_table2",
                "Power of the bounds and regression tests",
                _grid(power, ["panel", "test"]),
                f"{_DESIGN}In A to C the forecasts carry noise that is equal, rises or falls with "
                "the horizon. In D and E they move 0.5 and 1.5 times the optimal revision. The "
                f"paper leaves panel E empty. {GLOSSARY}",
                _grid(power, ["panel", "test"], as_printed("pt", "table2", power)),
            ),
        ],
        notes=[
            f"In {replications} replications, {rates['failures'].sum()} tests could not be "
            "computed. A rate is over those that could."
        ],
        scores=scores,
        brief=f"At 10%, its joint test rejects {span(size, headline)} of optimal forecasts.",
        details={"rates": rates.rename(columns={"ours": "percent"})},
    )


def _grid(rates: pd.DataFrame, rows: list[str], texts: pd.Series | None = None) -> pd.DataFrame:
    """Of our rates, unless `texts` take their place."""
    labelled = rates.assign(
        panel=rates["panel"].map(_PANELS),
        H="H = " + rates["H"].astype(str),
        meas_error=rates["meas_error"].map(_ERRORS),
        text=rates["ours"].map("{:.1f}".format) if texts is None else texts,
    )
    grid = labelled.pivot_table("text", rows, ["H", "meas_error"], aggfunc="first", sort=False)
    return grid.rename_axis(index=[name.capitalize() for name in rows], columns=[None, None])
