"""The columns of the forecast table, checked and sorted. A hub has millions of rows."""

from collections.abc import Iterable
from enum import StrEnum

import numpy as np
import pandas as pd

from forecheck.core.calendar import as_dates, show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.frames import numbers

CELL = ["series", "horizon", "level"]
DEFAULT_SERIES = "outcome"
DEFAULT_MODEL = "forecast"
_KEY = ["model", *CELL, "date"]


class Kind(StrEnum):
    """What a forecast reports of the outcome's distribution."""

    MEAN = "mean"
    QUANTILE = "quantile"
    SAMPLE = "sample"


def describe(row: pd.Series) -> str:
    """Name a cell or a forecast in a message."""
    return ", ".join(
        f"{name} {show_date(row[name])}"
        for name in (*_KEY, "sample")
        if name in row
        and not pd.isna(row[name])
        and row[name] not in (DEFAULT_SERIES, DEFAULT_MODEL)
    )


def validated(given: pd.DataFrame) -> pd.DataFrame:
    """Sorted by model as they first appear, then by cell, kind, date and draw."""
    if absent := [name for name in ("date", "horizon", "forecast") if name not in given]:
        raise ForecheckError(f"The forecast table has no column {absent[0]!r}: {list(given)}.")
    if given.empty:
        raise ForecheckError("The forecast table has no rows.")
    table = _columns(given)
    is_quantile, kinds = table["level"].notna(), [kind.value for kind in Kind]
    codes = np.where(is_quantile, *(np.int8(kinds.index(k)) for k in (Kind.QUANTILE, Kind.MEAN)))
    if "shortfall" in table:
        lone = table["shortfall"].notna() & ~is_quantile
        _refuse(table, lone, "shortfall", "needs the level and the quantile that it lies beyond")
    if "sample" in table:
        _refuse(table, table["sample"].notna() & is_quantile, "sample", "is in a row with a level")
        codes[table["sample"].notna()] = kinds.index(Kind.SAMPLE)
    table["kind"] = pd.Categorical.from_codes(codes, pd.Index(kinds))
    order = _order(table)
    observed = _shared_outcomes(table)
    columns = {}
    for name in list(table):  # one at a time, so that the table is never there twice
        column = table.pop(name)
        column = pd.Series(observed, copy=False) if name == "observed" else column
        column = column.copy() if order is None else column.take(order).reset_index(drop=True)
        if name in ("model", "series"):
            column = pd.Series(
                column.cat.categories.astype("str").array.take(column.cat.codes), copy=False
            )
        columns[name] = column
    return pd.DataFrame(columns, copy=False)


def _columns(given: pd.DataFrame) -> pd.DataFrame:
    columns = {
        "model": _labels(given, "model", DEFAULT_MODEL),
        "series": _labels(given, "series", DEFAULT_SERIES),
        "date": as_dates(given["date"], "Column 'date'").to_numpy(),
    }
    for name in ("horizon", "level", "forecast", "observed", "shortfall", "sample"):
        if name in given and (name not in ("shortfall", "sample") or given[name].notna().any()):
            columns[name] = numbers(given[name], f"Column {name!r}")
        elif name in ("level", "observed"):
            columns[name] = np.full(len(given), np.nan)
    if "origin" in given:
        columns["origin"] = as_dates(given["origin"], "Column 'origin'").to_numpy()
    table = pd.DataFrame(columns, copy=False)
    _refuse(table, table["horizon"] % 1 != 0, "horizon", "is not a whole number of periods")
    table["horizon"] = table["horizon"].astype("int64")
    table["level"] = table["level"].round(9)
    _refuse(table, (table["level"] <= 0) | (table["level"] >= 1), "level", "is outside (0, 1)")
    return table


def _labels(given: pd.DataFrame, name: str, default: str) -> pd.Categorical:
    if name not in given:
        return pd.Categorical.from_codes(np.zeros(len(given), np.int8), pd.Index([default]))
    _refuse(given.reset_index(drop=True), given[name].isna(), name, "is missing")
    codes, values = pd.factorize(given[name])
    merged, texts = pd.factorize(pd.Index(values).astype("str"), sort=name == "series")
    return pd.Categorical.from_codes(merged[codes], texts)


def _keys(table: pd.DataFrame, names: Iterable[str]) -> np.ndarray:
    """A number for each row that sorts as these columns do, with what is missing last."""
    keys = np.zeros(len(table), np.int64)
    for column in (table[name] for name in names):
        if isinstance(column.dtype, pd.CategoricalDtype):
            codes, count = column.array.codes, len(column.cat.categories)
        else:
            values = np.sort(pd.unique(column.to_numpy()))
            codes, count = np.searchsorted(values, column.to_numpy()), len(values)
        if (int(keys.max()) + 1) * count > 2**62:
            keys = np.unique(keys, return_inverse=True)[1]
        keys *= count
        keys += codes
    return keys


def _order(table: pd.DataFrame) -> np.ndarray | None:
    """None if the rows are in order."""
    keys = _keys(table, ["model", *CELL, "kind", "date", *["sample"] * ("sample" in table)])
    if (keys[1:] > keys[:-1]).all():
        return None
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    if len(repeats := order[1:][keys[1:] == keys[:-1]]):
        row = int(repeats.min())
        raise ForecheckError(f"Duplicate forecast in row {row + 1}: {describe(table.iloc[row])}.")
    return order


def _shared_outcomes(table: pd.DataFrame) -> np.ndarray:
    """Give a row without an outcome that of its date, where the other rows agree on one.

    Outcomes may differ by horizon, as cumulative returns do, but not within a horizon.
    """
    observed = table["observed"].to_numpy()
    for keys in (["series", "date", "horizon"], ["series", "date"]):
        group = _keys(table, keys)
        group = group if group.max() < len(group) else pd.factorize(group)[0]
        low, high = np.full((2, group.max() + 1), np.nan)
        np.fmin.at(low, group, observed)
        np.fmax.at(high, group, observed)
        differ = high - low > 1e-6 * np.maximum(np.abs(low), np.abs(high))
        if "horizon" in keys and differ.any():
            row = int(differ[group].argmax())
            raise ForecheckError(
                f"Two outcomes, {low[group[row]]:g} and {high[group[row]]:g}, for the target of "
                f"row {row + 1} ({describe(table.iloc[row][keys])}). Give each target its own "
                "`series`."
            )
        if not (absent := np.isnan(observed)).any():
            break
        if not differ.any():
            observed = np.where(absent, low[group], observed)
    return observed


def _refuse(table: pd.DataFrame, bad: pd.Series, column: str, fault: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise ForecheckError(f"Column {column!r}, row {row + 1}: {table[column][row]} {fault}.")
