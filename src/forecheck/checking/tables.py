"""A check's tables, as text."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from forecheck.checking.multiplicity import simes, verdicts
from forecheck.checking.record import CASE, Record
from forecheck.core.presentation import Table
from forecheck.core.result import show_pvalue
from forecheck.families.registry import FAMILIES
from forecheck.families.wording import percent

_CELL = [*CASE, "horizon", "level"]


def case_pvalues(record: Record) -> pd.DataFrame:
    """A row for each model and series, worst first: a column for each family, then `All`."""
    tests = record.case_tests.query("not backcasts")
    found = tests.groupby([*CASE, "test"], sort=False)["pvalue"].agg(simes).unstack("test")
    found = found[[name for name in FAMILIES if name in found]].rename_axis(columns=None)
    together = verdicts(tests, CASE).set_index(CASE)["pvalue"]
    return found.assign(All=together).sort_values("All", kind="stable")


def verdict_table(record: Record, name: str, most: int | None = None) -> Table:
    pvalues = case_pvalues(record)
    if pvalues.empty:
        return tests_table(record.tests, name)
    shown = pvalues.head(most or len(pvalues))
    body = shown.map(show_pvalue).rename(columns=title)
    body["Verdict"] = ["rejected" if p <= record.size else "not rejected" for p in shown["All"]]
    note = (
        f"All allows for the tests that count in its row, and is judged at {percent(record.size)}. "
        "It does not allow for the other rows."
    )
    if len(shown) < len(pvalues):
        note += f" These are the {len(shown)} worst of {len(pvalues):,} rows; --json has all."
    caption = "P-values by model and series, worst first"
    body = _labelled(body.reset_index(), CASE)
    if body.index.nlevels > 1:  # in this order, models do not come in groups
        body.index = pd.Index(map(", ".join, body.index), name="Model, series")
    return Table(name, caption, body, note)


def tests_table(tests: pd.DataFrame, name: str) -> Table:
    body = tests[CASE].assign(
        Test=tests["test"].map(title),
        Horizons=tests["horizons"],
        Dates=tests["nobs"].map("{:,}".format),
        Statistic=tests["statistic"].map(_number),
        **{"p-value": tests["pvalue"].map(show_pvalue)},
        Counts=tests["counted"].map({True: "yes", False: "no"}),
    )
    note = "Each p-value is the test's own. The verdict allows for the number of those that count."
    return Table(name, "The tests", _labelled(body, CASE, "Test"), note)


def cells_table(cells: pd.DataFrame, name: str) -> Table | None:
    """The lines and the backtests of each horizon and level, as far as they were run."""
    lines = cells[cells["test"] == "autocalibration"]
    lines = lines if len(lines) else cells[cells["test"] == "quantile_mz"]
    backtests = cells[cells["test"] == "backtest"]
    parts = []
    if len(lines):
        formats = {"intercept": _number, "slope": "{:.2f}".format, "adjusted_pvalue": show_pvalue}
        parts.append(_formatted(lines, formats, ["Intercept", "Slope", "Step-down p"]))
    if len(backtests):
        zones = backtests["traffic_light"].where(backtests["traffic_light_valid"].astype(bool))
        tests = ("kupiec_pvalue", "christoffersen_pvalue", "dynamic_quantile_pvalue")
        formats = {"nobs": "{:,.0f}".format, "hit_rate": "{:.1%}".format}
        formats |= dict.fromkeys(tests, show_pvalue) | {"traffic_light": str}
        names = ["Dates", "Hit rate", "Kupiec", "Christoffersen", "DQ", "Basel zone"]
        parts.append(_formatted(backtests.assign(traffic_light=zones), formats, names))
    if not parts:
        return None
    note = (
        "The step-down p-values control the family-wise error over the cells of one test: one "
        "model, series and group of horizons. The backtests' p-values (DQ: dynamic quantile) are "
        "each cell's own. n/a: not valid there, as the Basel zone is not where forecasts overlap."
    )
    return Table(name, "Each horizon and level", _by_cell(parts), note)


def loss_table(
    losses: pd.DataFrame | None, recalibration: pd.DataFrame | None, name: str
) -> Table | None:
    parts, notes = [], []
    if losses is not None and len(losses):
        columns = ["loss", "miscalibration", "discrimination", "uncertainty"]
        names = [column.capitalize() for column in columns]
        parts.append(_formatted(losses, dict.fromkeys(columns, _number), names))
        notes.append("Mean quantile loss = miscalibration − discrimination + uncertainty.")
    if recalibration is not None and recalibration["change"].notna().any():
        parts.append(_formatted(recalibration, {"change": "{:+.1%}".format}, ["Recalibrated"]))
        notes.append(
            "Recalibrated: the out-of-sample change in loss when each forecast is mended by the "
            "line known at its origin. Below zero, mending helps."
        )
    return Table(name, "The loss of each cell", _by_cell(parts), " ".join(notes)) if parts else None


def title(test: str) -> str:
    return FAMILIES[test].title if test in FAMILIES else test


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.3g}"


def _formatted(
    rows: pd.DataFrame, formats: dict[str, Callable[[Any], str]], names: list[str]
) -> pd.DataFrame:
    # Point forecasts have no level, and a missing key would not join.
    rows = rows.assign(level=rows["level"].fillna(0)).set_index(_CELL)
    texts = {column: rows[column].map(show, na_action="ignore") for column, show in formats.items()}
    return pd.DataFrame(texts).set_axis(names, axis=1)


def _by_cell(parts: list[pd.DataFrame]) -> pd.DataFrame:
    body = pd.concat(parts, axis=1).sort_index().astype(object).fillna("n/a").reset_index()
    body["horizon"] = body["horizon"].astype(int)
    body["level"] = [percent(level) if level else "point" for level in body["level"]]
    return _labelled(body, CASE, "horizon", "level")


def _labelled(body: pd.DataFrame, optional: list[str], *always: str) -> pd.DataFrame:
    """Row labels from these columns. An optional one that never changes is dropped."""
    varying = [column for column in optional if body[column].nunique() > 1]
    labels = [*varying, *always] or optional[:1]
    body = body.drop(columns=[column for column in optional if column not in labels])
    return body.set_index(labels).rename_axis([label.capitalize() for label in labels])
