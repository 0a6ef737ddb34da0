"""Horizons that do not count the periods of the dates, and dates that are off by some."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import DAY, Calendar
from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.options import hint
from forecheck.readers.parsing.horizons import DAYS
from forecheck.readers.time.periods import days_in_period, in_years


def later(origins: pd.Series, horizons: pd.Series, unit: str) -> pd.Series:
    if origins.dtype.kind != "M":
        raise ForecheckError(f"Horizons in {unit}s need origins that are times, not numbers.")
    return origins + (horizons * DAYS[unit] * DAY).dt.round("s").dt.as_unit("us")


def in_periods(rows: pd.DataFrame, layout: Layout, calendar: Calendar) -> None:
    """Horizons with a unit. Where they make no whole periods, origin and date say more."""
    unit, period = DAYS[str(layout.horizon_unit)], days_in_period(calendar)
    if calendar.unit == "count":
        period = DAYS["year"] if in_years(calendar) else unit
    periods = rows["horizon"] * (unit / period if "date" in rows and period > 0 else 1)
    uneven = calendar.unit == "month" and unit < DAYS["month"]  # 28 days can be a month
    if (abs(periods - periods.round()) < (0.11 if uneven else 1e-4)).all() and not (
        uneven and "origin" in rows and "date" in rows
    ):
        rows["horizon"] = periods.round().astype(np.int64)
    elif "origin" in rows and "date" in rows and not layout.fixed_events:
        del rows["horizon"]
    else:
        rows["horizon"] = periods.round(6)


def in_order(rows: pd.DataFrame, table: CellTable, layout: Layout, calendar: Calendar) -> bool:
    """Whether the horizons can only be put in order, and not counted in periods."""
    if "horizon" not in rows:
        return layout.fixed_events and "origin" in rows
    if rows["horizon"].dtype.kind == "f":
        if "date" not in rows:
            raise ForecheckError(
                f"{table.name}: horizons that are not whole periods need the target dates too. "
                f"Name their column with {hint('columns', 'date=NAME')}."
            )
        return True
    if not (layout.fixed_events and "origin" in rows):
        return False
    ahead = calendar.number(pd.Index(rows["date"])) - calendar.number(pd.Index(rows["origin"]))
    return bool((ahead < rows["horizon"] - 1).any())


def shifted(rows: pd.DataFrame, table: CellTable, calendar: Calendar) -> pd.DataFrame:
    """The option `shift` moves the forecasts. Outcomes stay at their dates."""
    if not (periods := table.options["shift"]):
        return rows
    moved = {n: calendar.shift(pd.Index(rows[n]), periods) for n in ("date", "origin") if n in rows}
    keys = ["series", "date", "horizon"]
    if rows.groupby(keys[:2])["observed"].nunique().max() <= 1:
        keys.remove("horizon")
    outcomes = rows[[*keys, "observed"]].dropna().drop_duplicates(keys)
    rows = rows.assign(**moved)
    rows["observed"] = rows[keys].merge(outcomes, how="left")["observed"].to_numpy()
    inside = rows[list(moved)].notna().all(axis=1)
    if not inside.any():
        raise ForecheckError(f"shift={periods} leaves no date of {table.name}.", option="shift")
    lost = f"; left out {counted((~inside).sum(), 'forecast')} beyond the dates" * (
        not inside.all()
    )
    way = "after" if periods > 0 else "before"
    text = f"Each forecast is for {counted(abs(periods), 'period')} {way} its date{lost}."
    table.notes.assume(text, "shifted")
    return rows[inside]
