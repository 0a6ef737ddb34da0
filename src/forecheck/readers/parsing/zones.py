"""Times of day on different clocks."""

import datetime as dt
import re
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from forecheck.core.calendar import HOUR
from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.messages import quote
from forecheck.readers.options import advice

# Examples for messages: a place for each common way of changing the clocks.
_PLACES = (
    "Europe/Berlin Europe/London Europe/Helsinki America/New_York America/Chicago America/Denver "
    "America/Los_Angeles Australia/Sydney Australia/Adelaide Pacific/Auckland"
)


def zone_named(name: str) -> dt.tzinfo:
    if offset := re.fullmatch(r"(?:UTC|GMT)?([-+])(\d\d?)(?::?([0-5]\d))?", name, re.IGNORECASE):
        ahead = dt.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        if ahead <= dt.timedelta(hours=14):
            return dt.timezone(-ahead if offset[1] == "-" else ahead)
    try:
        return dt.UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ForecheckError(
            f"There is no time zone {quote(name)}. Write it as Europe/Berlin, UTC or +02:00.",
            option="timezone",
        ) from None


def in_utc(stamps: pd.DatetimeIndex, table: CellTable, column: str) -> pd.DatetimeIndex:
    """From the clock of the option `timezone`. The order of the rows places a repeated hour."""
    name = str(table.options["timezone"])
    first, second = (
        stamps.tz_localize(zone_named(name), np.full(len(stamps), summer), "NaT").tz_convert(None)
        for summer in (True, False)
    )
    if first.hasnans:
        table.refuse(first.isna(), column, f"is a time that the clocks of {name} skip", "timezone")
    twice = np.flatnonzero(first != second)
    if not len(twice):
        return first
    # Each series, model, level and horizon passes through the hour on its own.
    others = table.cells.drop(columns=column)
    keys = [
        others[c].to_numpy()[twice]
        for c in others
        if others[c].nunique() < stamps.nunique() / 4 and _is_key(others[c], stamps)
    ]
    rows = pd.Series(twice).groupby([stamps[twice], *keys], dropna=False)
    later = (rows.cumcount() >= rows.transform("size") / 2).to_numpy()
    if stamps[0] > stamps[-1]:
        later = ~later & (rows.transform("size") > 1).to_numpy()
    return first.where(~np.isin(np.arange(len(first)), twice[later]), second)


def _is_key(cells: pd.Series, stamps: pd.DatetimeIndex) -> bool:
    """Whether it differs within the rows of one time, and not as measurements do."""
    counts = cells.groupby(stamps).nunique()
    return bool(counts.median() > 1 and counts.median() >= cells.nunique() / 2)


def zone_of(local: pd.DatetimeIndex, universal: pd.DatetimeIndex) -> str:
    """A name for the clock that such stamps follow."""
    ahead = (local - universal).unique()
    for name in _PLACES.split() if len(ahead) > 1 else ():
        if on_clock(universal, name).equals(local):
            return name
    minutes = round(ahead[0] / HOUR * 60)
    return (
        f"{'+-'[minutes < 0]}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}" if minutes else "UTC"
    )


def on_clock(universal: pd.Index | pd.Series, zone: str) -> pd.DatetimeIndex:
    stamps = pd.DatetimeIndex(universal).tz_localize("UTC")
    return stamps.tz_convert(zone_named(zone)).tz_localize(None)


def zone_that_repeats(stamp: object) -> str | None:
    """A place whose clocks show this time twice."""
    if not isinstance(stamp, pd.Timestamp):
        return None
    return next(
        (z for z in _PLACES.split() if stamp.tz_localize(z, "NaT", "shift_forward") is pd.NaT), None
    )


def warn_of_mixed_clocks(*tables: CellTable) -> None:
    zones = {column: zone for table in tables for column, zone in table.zones.items() if zone}
    naive = [(table, c) for table in tables for c, zone in table.zones.items() if not zone]
    local = next((zone for zone in zones.values() if zone != "UTC"), None)
    if naive and local:
        (table, column), answer = naive[0], {"timezone": local}
        table.notes.warn(
            f"column {quote(column)} of {table.mention} has times without a zone, and they were "
            f"taken as UTC, while other times have one. If all are local, set {advice(answer)}; "
            "if not, say so with --timezone UTC.",
            "mixed_clocks",
            answer,
        )
    elif naive and zones:
        naive[0][0].notes.assume("Times without a zone are in UTC, like the others.", "utc_assumed")


def back_on_clock(rows: pd.DataFrame, table: CellTable) -> None:
    """Times stay on the clock that was named, unless it changes: then only UTC keeps them apart."""
    zone, names = table.options["timezone"], [name for name in ("date", "origin") if name in rows]
    if not zone or not table.zones:
        return
    stamps = pd.DatetimeIndex(pd.concat([rows[name] for name in names]).unique())
    if (on_clock(stamps, zone) - stamps).nunique() > 1:
        table.notes.add(f"The clocks of {zone} change, so times are shown in UTC.", "utc")
        return
    for name in names:
        rows[name] = on_clock(rows[name], zone)
    table.notes.add(f"Times are those of {zone}.", "local_clock")
