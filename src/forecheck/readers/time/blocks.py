"""Forecasts that were issued together, such as a day's 24 hourly prices."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import DAY, Calendar
from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.parsing.zones import on_clock
from forecheck.readers.time.periods import days_in_period, period_name

BLOCKS = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}


def horizons_in_blocks(rows: pd.DataFrame, table: CellTable, calendar: Calendar) -> np.ndarray:
    block, first = str(table.options["issued_every"]), table.options["horizon"]
    first = 1 if first is None else first
    places = places_in_blocks(calendar, block, next(iter(table.zones.values()), ""))
    if places is None:
        raise ForecheckError(
            f"issued_every is a number of periods, or one of {', '.join(BLOCKS)} that is longer "
            f"than the {period_name(calendar)} of {table.name}; not {block!r}.",
            option="issued_every",
        )
    span = f"Each {block}'s" if block in BLOCKS else f"Every {block} periods'"
    table.notes.add(f"{span} forecasts were made at once, the first {first} ahead.", "blocks")
    return places[calendar.dates.get_indexer(rows["date"])] + first


def places_in_blocks(calendar: Calendar, block: str, zone: str = "") -> np.ndarray | None:
    """For each of the calendar's dates, from 0. None if they make no such blocks."""
    periods = pd.Series(calendar.number(calendar.dates)).astype(np.int64)
    if block.isdecimal() and int(block) > 0:
        return ((periods - periods[0]) % int(block)).to_numpy()
    if block not in BLOCKS or not isinstance(calendar.dates, pd.DatetimeIndex):
        return None
    local = on_clock(calendar.dates, zone) if zone else calendar.dates
    step = (np.nan_to_num(days_in_period(calendar), nan=1) * DAY).round("s")
    if (
        step < DAY
        and local[0] - step == local[0].normalize()
        and local[-1] == local[-1].normalize()
    ):
        local -= step  # Each hour goes by its end, so midnight closes a day.
    blocks = pd.factorize(local.to_period(BLOCKS[block]))[0]
    places = periods - periods.groupby(blocks).transform("min")
    if places.max() == 0:
        return None
    lasts = places.groupby(blocks).max()
    usual = lasts[1:-1].median() if len(lasts) > 2 else lasts.max()
    places[blocks == 0] += max(int(usual - places[blocks == 0].max()), 0) * (blocks[-1] > 0)
    return places.to_numpy()
