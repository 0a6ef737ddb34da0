"""What a file adds to a ledger, and the table that a ledger amounts to."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar, show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Kind, describe
from forecheck.core.histories import MODEL_CELL
from forecheck.core.timeline import dates_spanned

FORECAST = [*MODEL_CELL, "date"]
TARGET = ["series", "horizon", "date"]  # Outcomes that add up differ by horizon.
_COLUMNS = ["entry", *FORECAST, "steps", "value", "shortfall", "run"]
Place = Callable[[pd.Series], str]  # of a forecast, in its file


def new_entries(held: pd.DataFrame, table: pd.DataFrame, run: int, place: Place) -> pd.DataFrame:
    """From timed rows. Raises, and so adds nothing, if they would rewrite the past."""
    forecasts = table.assign(entry="forecast", value=table["forecast"], run=run).reindex(
        columns=_COLUMNS
    )
    seen = table.dropna(subset="observed").drop_duplicates(TARGET)
    outcomes = seen[TARGET].assign(entry="outcome", value=seen["observed"], run=run, model="")
    outcomes = outcomes.reindex(columns=_COLUMNS)
    if held.empty:
        return pd.concat([forecasts, outcomes], ignore_index=True)
    if held["date"].dtype.kind != table["date"].dtype.kind:
        raise ForecheckError(
            "The ledger and the file do not both have dates, or both count periods."
        )
    issued, known = held[held["entry"] == "forecast"], held[held["entry"] != "forecast"]
    forecasts = _unissued(forecasts, issued, place)
    _require_in_time(forecasts, known, place)
    last = known.drop_duplicates(TARGET, keep="last")[[*TARGET, "value"]]
    before = outcomes[TARGET].merge(last, how="left")["value"].to_numpy()
    outcomes["entry"] = np.where(np.isnan(before), "outcome", "revision")
    outcomes = outcomes[~_same(outcomes["value"].to_numpy(), before)]
    late = (outcomes["entry"] == "outcome") & _overtaken(outcomes, issued, known)
    outcomes = outcomes.assign(entry=outcomes["entry"].mask(late, "late outcome"))
    return pd.concat([forecasts, outcomes], ignore_index=True)


def timed_rows(entries: pd.DataFrame, frequency: str | None) -> pd.DataFrame:
    """Each forecast as issued, with its outcome as first seen."""
    rows = entries[entries["entry"] == "forecast"].rename(columns={"value": "forecast"})
    outcomes = entries[entries["entry"] == "outcome"].rename(columns={"value": "observed"})
    rows = rows.merge(outcomes[[*TARGET, "observed"]], how="left").sort_values(
        FORECAST, ignore_index=True
    )
    rows["kind"] = pd.Categorical(
        np.where(rows["level"].isna(), Kind.MEAN.value, Kind.QUANTILE.value)
    )
    rows["period"] = np.nan
    for own in rows.groupby("series").indices.values():
        dates = pd.Index(rows["date"].iloc[own])
        rows.loc[own, "period"] = Calendar(dates, frequency).number(dates)
    return rows


def _same(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    return np.isclose(new, old, rtol=1e-9, atol=1e-15, equal_nan=True)


def _unissued(forecasts: pd.DataFrame, issued: pd.DataFrame, place: Place) -> pd.DataFrame:
    before = forecasts[FORECAST].merge(issued, how="left").set_axis(forecasts.index)
    old = before["value"].notna().to_numpy()
    for column, noun in (("value", "forecast"), ("shortfall", "shortfall")):
        changed = old & ~_same(forecasts[column].to_numpy(), before[column].to_numpy())
        if (changed := changed & (forecasts[column] + before[column]).notna().to_numpy()).any():
            row, was = forecasts[changed].iloc[0], before[column][changed].iloc[0]
            more = f" So have {changed.sum() - 1:,} more." * bool(changed.sum() > 1)
            raise ForecheckError(
                f"{place(row)}: the {noun} for {describe(row)} has changed from {was:.10g} to "
                f"{row[column]:.10g}.{more} A ledger keeps forecasts as issued, so nothing was "
                "added. Restore them, or start a new ledger."
            )
    return forecasts[~old]


def _require_in_time(forecasts: pd.DataFrame, known: pd.DataFrame, place: Place) -> None:
    """A forecast of a date that was over could have been picked, or made, with hindsight."""
    over = known.groupby("series")["date"].max()
    for series, rows in forecasts.groupby("series"):
        if series in over and (past := rows["date"] <= over[series]).any():
            row = rows[past].iloc[0]
            raise ForecheckError(
                f"{place(row)}: the forecast for {describe(row)} is new, and the ledger already "
                f"has outcomes to {show_date(over[series])}. Nothing was added. Leave such rows "
                "out, or start a new ledger."
            )


def _overtaken(outcomes: pd.DataFrame, issued: pd.DataFrame, known: pd.DataFrame) -> np.ndarray:
    """Whether an earlier run already had a forecast that counts on knowing the outcome.

    The first run's forecasts are taken on trust, until their own outcomes have come.
    """
    late, scored = np.zeros(len(outcomes), bool), known.set_index(TARGET).index
    binding = issued.assign(binds=(issued["run"] > 1) | issued.set_index(TARGET).index.isin(scored))
    cells = dict(iter(binding.groupby(["series", "horizon"])))
    for key, places in outcomes.groupby(["series", "horizon"]).indices.items():
        if key in cells:
            binds = cells[key].groupby("date")["binds"].any()
            stride = dates_spanned(
                cells[key]["steps"].max(), Calendar(binds.index).number(binds.index)
            )
            following = binds.index.searchsorted(outcomes["date"].iloc[places]) + stride
            late[places] = following <= np.flatnonzero(binds).max(initial=-1)
    return late
