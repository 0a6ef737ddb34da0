"""The tables, plots and scores that both quantile applications show."""

from typing import Any

import numpy as np
import pandas as pd

from forecheck.core.presentation import Guide, HeatMap, Line, Mark, Plot, Points, Table
from forecheck.core.result import CONFIDENCES, show_pvalue
from forecheck.families.wording import percent
from forecheck.studies.scorecard import as_printed

PUBLISHED_DRAWS = 1000
_STATISTICS = {
    "Statistic": "statistic",
    **{f"{confidence:.0%}": f"critical_{confidence * 100:.0f}" for confidence in CONFIDENCES},
    "p-value": "pvalue",
}
_FAMILIES = {
    "optimality": "Optimality",
    "quantile_mz": "MZ",
    "augmented_mz": "Augmented MZ",
    "autocalibration": "Unit-free",
    "loss_monotonicity": "Monotonicity",
    "backtest": "Backtests",
}


def rows_where(table: pd.DataFrame, **values: Any) -> pd.DataFrame:
    return table[(table[list(values)] == pd.Series(values)).all(axis=1)]


def level_label(level: Any) -> str:
    return level if level == "all" else f"τ = {float(level):g}"


def statistics_body(tests: pd.DataFrame, index: Any) -> pd.DataFrame:
    """The layout of Tables 5, 7 and 8."""
    body = {
        title: tests[name].map(show_pvalue if name == "pvalue" else "{:.3f}".format)
        for title, name in _STATISTICS.items()
    }
    return pd.DataFrame(body).set_axis(index)


def printed_statistics(table: str, tests: pd.DataFrame, index: Any) -> pd.DataFrame:
    """The paper's numbers in that layout."""
    body = {
        title: as_printed("fgp", table, tests.assign(quantity=name))
        for title, name in _STATISTICS.items()
    }
    return pd.DataFrame(body).set_axis(index)


def printed_cells(table: str, cells: pd.DataFrame) -> pd.DataFrame:
    """The paper's numbers, laid out as `by_horizon_and_level` does ours."""
    texts = cells.assign(text=as_printed("fgp", table, cells))
    grid = texts.pivot(index="horizon", columns="level", values="text")
    return grid.rename(columns=level_label)


def by_horizon_and_level(cells: pd.DataFrame, column: str) -> pd.DataFrame:
    grid = cells.pivot_table(column, "horizon", "level", sort=False, dropna=False)
    return grid.rename(columns=level_label).rename_axis(index="h", columns=None)


def families_table(name: str, tests: pd.DataFrame) -> Table:
    """Every test's p-value, on the paper's sample and on the extended one."""
    tests = tests[tests["variant"].isin(["main", "extended"])]
    pvalues = tests.pivot_table("pvalue", ["variant", "series"], "test", sort=False)
    body = pvalues[[test for test in _FAMILIES if test in pvalues]].rename(columns=_FAMILIES)
    body = body.map(lambda pvalue: "" if np.isnan(pvalue) else show_pvalue(pvalue))
    dates = tests[tests["test"] == "quantile_mz"].set_index(["variant", "series"])["nobs"]
    body.insert(0, "Dates", dates.astype(str))
    return Table(
        name,
        "P-values of every test, the monotonicity test included",
        body.rename_axis(index=["Variant", "Series"], columns=None),
        "Optimality is forecheck's own test, given all that was known. "
        "MZ is the paper's test, and the unit-free test is ours, for the same null. Monotonicity "
        "is the test of Appendix C: loss does not fall as the horizon grows. Backtests is the "
        "smallest p-value of the hit tests, adjusted for their number.",
    )


def path_plot(forecasts: pd.DataFrame, title: str, ylabel: str, width: float) -> Plot:
    """Outcomes and the forecasts of the shortest horizon, over time."""
    nearest = forecasts[forecasts["horizon"] == forecasts["horizon"].min()]
    outcomes = nearest.drop_duplicates("date")
    marks: list[Mark] = [
        Line(outcomes["date"], outcomes["observed"], "Outcome", "grey", width=width)
    ]
    for colour, (level, rows) in enumerate(nearest.groupby("level")):
        marks.append(Line(rows["date"], rows["forecast"], level_label(level), colour, width=width))
    return Plot(marks, title, ylabel=ylabel)


def regression_plot(forecasts: pd.DataFrame, cell: pd.Series, title: str) -> Plot:
    """A cell's forecasts and outcomes, with its Mincer-Zarnowitz line and the diagonal."""
    rows = rows_where(forecasts, horizon=cell["horizon"], level=cell["level"])
    ends = np.array([rows["forecast"].min(), rows["forecast"].max()])
    marks: list[Mark] = [
        Points(rows["forecast"], rows["observed"], "Forecast and outcome", "grey"),
        Line(ends, cell["intercept"] + cell["slope"] * ends, "Mincer-Zarnowitz line", 1, width=1.6),
        Guide(label="Diagonal"),
    ]
    return Plot(marks, title, "Forecast", "Outcome")


def cell_map(cells: pd.DataFrame, column: str, label: str, title: str) -> Plot:
    values = cells.pivot(index="horizon", columns="level", values=column).rename(columns=percent)
    return Plot([HeatMap(values, label, pvalues="pvalue" in column)], title, "Level", "Horizon")


def says_p(pvalue: float) -> str:
    text = show_pvalue(pvalue)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"
