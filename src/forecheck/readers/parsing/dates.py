"""A column of dates: which it is, and the one reading that fits all its rows."""

import datetime as dt
import re
from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import TEXT, UNNAMED, CellTable
from forecheck.readers.messages import Notes, quote
from forecheck.readers.names import key
from forecheck.readers.options import hint
from forecheck.readers.parsing.date_forms import (
    EITHER_ORDER,
    MONTHS,
    SERIALS,
    from_serial,
    has_zone,
    parse_date,
    tidy,
)
from forecheck.readers.parsing.numbers import glance, missing
from forecheck.readers.parsing.zones import in_utc, on_clock, zone_of

_PARTS = {
    "year": range(1000, 3000),
    "quarter": range(1, 5),
    "month": range(1, 13),
    "week": range(1, 54),
    "day": range(1, 32),
    "t": range(0),
}
_SERIAL_NOTE = "Numbers in column {} were read as Excel's serial dates."


def looks_like_dates(table: CellTable, column: str) -> bool:
    """Whether the first filled cell is a date that no count could be taken for."""
    cells = table.cells[column][~missing(table, column)]
    if cells.dtype != TEXT or cells.empty:
        return pd.api.types.is_datetime64_any_dtype(cells)
    text = tidy(cells.iloc[0])
    return not re.fullmatch(r"[\d.]{1,7}", text) and any(
        parse_date(text, order) for order in ("dmy", "mdy")
    )


def counts_years(table: CellTable, column: str) -> bool:
    """Whether a column runs through the years, or their parts, as no measurement would."""
    values = glance(table, column)
    if values is None or np.isnan(values).any() or not 1800 <= values.min() <= values.max() <= 2200:
        return False
    gaps = np.diff(np.unique(values))
    even = len(gaps) > 1 and np.mean(gaps < 1.05 * gaps.min()) >= 0.8 and gaps.min() <= 1
    if not even or "year" in key(column):
        return bool(even)
    # A measurement near 2000 jumps about, where years stay or go up one at a time.
    steps = np.diff(values)
    return len(gaps) > 3 and bool(np.mean((steps >= 0) & (steps < 1.05 * gaps.min())) >= 0.75)


def read_dates(table: CellTable, column: str, *, utc: bool | None = None) -> pd.Index:
    """A column as timestamps without a zone, or as whole numbers that count periods.

    Stamps with a zone keep their local time, or go to UTC if `utc`; by default they do when a
    day has several, since local time repeats an hour each autumn. The option `timezone` gives
    the zone of stamps that have none, and the local time of those that have one.
    """
    if (absent := missing(table, column)).any():
        table.refuse(absent, column, "is not a date")
    codes, values = pd.factorize(table.cells[column])
    column_of = _DateColumn(table, column, codes)
    if pd.api.types.is_datetime64_any_dtype(values):
        stamps = pd.DatetimeIndex(values)
        local = stamps.tz_localize(None)
        universal = local if stamps.tz is None else stamps.tz_convert(None)
        zoned = stamps.tz is not None
    elif not np.isnan(numbers := np.asarray(pd.to_numeric(values, errors="coerce"), float)).any():
        return column_of.numbers(numbers)[codes]
    else:
        texts = [tidy(value) for value in values]
        local, universal = column_of.texts(texts)
        zoned = any(map(has_zone, texts))
    zone = table.options["timezone"]
    if zoned and zone:
        local = on_clock(universal, zone)
    if utc is None:
        utc = universal.unique().size > local.normalize().unique().size
    if utc:
        table.zones[column] = zone or (zone_of(local, universal) if zoned else "")
    if utc and zone and not zoned:
        return in_utc(local.as_unit("us")[codes], table, column)
    if utc and not zone and not universal.equals(local):
        table.notes.add("Times with a zone were converted to UTC; any without count as UTC.", "utc")
    return (universal if utc else local).as_unit("us")[codes]


def quiet_dates(table: CellTable, column: str) -> pd.Index:
    """Of a column that may go unused, so with no note."""
    return read_dates(replace(table, notes=Notes(), zones={}), column)


def date_by_name(table: CellTable, among: list[str]) -> tuple[str, ...]:
    """The column of dates, or those of the year, the quarter or month, and perhaps the day."""
    column = table.by_name("date", among)
    if column is None or key(column) not in _PARTS:
        return (column,) if column else ()
    parts = {key(name): name for name in among if key(name) in _PARTS}
    whole = [name for name in (*parts.values(), UNNAMED) if name in among]
    if whole := [name for name in whole if looks_like_dates(table, name)]:
        return (column if column in whole else whole[0],)
    for names in map(str.split, ("year month day", "year week", "year month", "year quarter")):
        if set(names) <= parts.keys():
            return tuple(parts[name] for name in names)
    return (column,)


def read_split_dates(table: CellTable, columns: tuple[str, ...]) -> pd.Index:
    """From the columns that `date_by_name` gives. Quarters and months go by their first day."""
    parts = {}
    for column in columns:
        if key(column) == "week":
            raise ForecheckError(
                f"{table.name}, column {quote(column)}: weeks are numbered in several ways. "
                "Add a column `date` with the last day of each."
            )
        labels = table.labels(column)
        numbers = pd.to_numeric(labels.cat.categories.map(_part), errors="coerce")
        parts[key(column)] = values = np.asarray(numbers, float)[labels.cat.codes]
        if (bad := ~np.isin(values, _PARTS[key(column)])).any():
            table.refuse(bad, column, f"is not a {key(column)}")
    month = parts["month"] if "month" in parts else 3 * parts["quarter"] - 2
    days = pd.DataFrame({"year": parts["year"], "month": month, "day": parts.get("day", 1)})
    dates = pd.DatetimeIndex(pd.to_datetime(days, errors="coerce"))
    if dates.hasnans:
        table.refuse(dates.isna(), columns[-1], "is not in that month")
    return dates.as_unit("us")


def _part(text: str) -> str:
    """`Q1`, `M01` and `Jan` are 1."""
    named = [len(text) > 2 and month.startswith(text.lower()) for month in MONTHS.split()]
    return str(named.index(True) + 1) if any(named) else text.lstrip("QqMm")


def years_as_dates(dates: pd.Index, what: str) -> pd.DatetimeIndex:
    """Whole numbers that meet calendar dates can only be years, which go by their last day."""
    if isinstance(dates, pd.DatetimeIndex):
        return dates
    if dates.min() < 1000 or dates.max() > 2500:
        raise ForecheckError(
            f"The dates of {what} count periods ({dates.min()} to {dates.max()}), and cannot be "
            "matched with calendar dates. Write both in the same way."
        )
    return pd.DatetimeIndex(
        (dates.to_numpy() - 1969).astype("M8[Y]") - np.timedelta64(1, "D")
    ).as_unit("us")


class _DateColumn:
    """Reads the distinct values of one column, and knows their rows for messages."""

    def __init__(self, table: CellTable, column: str, codes: np.ndarray) -> None:
        self.table, self.column, self.codes = table, column, codes

    def refuse(self, bad: np.ndarray, fault: str, option: str = "") -> NoReturn:
        self.table.refuse(np.asarray(bad)[self.codes], self.column, fault, option)

    def numbers(self, values: np.ndarray) -> pd.Index:
        if not np.isfinite(values).all():
            self.refuse(~np.isfinite(values), "is not a date")
        whole = values.astype(np.int64, casting="unsafe") if abs(values).max() < 1e18 else values
        low, high, exact = values.min(), values.max(), (values % 1 == 0).all()
        if exact and 18_000_101 <= np.median(values) <= 22_001_231:
            return self.texts([str(value) for value in whole])[0]
        if exact and low >= 180_001 and high <= 220_053:
            if (bad := (whole % 100 < 1) | (whole % 100 > 12)).any():
                self.refuse(bad, "is not a year and month. Write weeks as 2020-W13")
            return self.texts([f"{value // 100}-{value % 100}" for value in whole])[0]
        for unit, size in (("s", 1), ("ms", 1e3)):
            if exact and low >= 3e8 * size and high <= 4e9 * size:
                self.table.notes.add(f"Column {quote(self.column)} was read as Unix time.", "epoch")
                return pd.DatetimeIndex(pd.to_datetime(whole, unit=unit)).as_unit("us")
        if SERIALS[0] <= low and high <= SERIALS[1]:
            if exact and high < 22_000 and set(np.diff(np.sort(whole))) == {1, 7}:
                return self.texts([f"{value // 10}q{value % 10}" for value in whole])[0]
            self.table.notes.add(_SERIAL_NOTE.format(quote(self.column)), "serial_dates")
            return pd.DatetimeIndex([from_serial(value) for value in values]).as_unit("us")
        if (
            not exact
            and low >= 1000
            and high < 2500
            and (dates := self._decimal_years(values)) is not None
        ):
            return dates
        if (bad := (values % 1 != 0) | (abs(values) > 1e7)).any():
            self.refuse(bad, "is not a date. Write it as 2020-01-31, 2020M01 or 2020Q1")
        return pd.Index(whole)

    def _decimal_years(self, values: np.ndarray) -> pd.Index | None:
        """R's 2007.25 is the second quarter. Some write 2007.2 for it, and 2007.04 for April."""
        years, parts = np.floor(values + 1e-6), (values + 1e-6) % 1 - 1e-6
        months = 12 * parts
        if np.isin(parts.round(5), [0.1, 0.2, 0.3, 0.4]).all() and len(values) > 1:
            months, meaning = 30 * parts - 3, "2007.2 is the second quarter"
        elif np.isin((100 * parts).round(3), range(1, 13)).all() and len(values) > 1:
            months, meaning = 100 * parts - 1, "2007.04 is April"
        else:
            meaning = "2007.25 begins in April"
            months -= 0.5 * (abs(months % 1 - 0.5) < 0.07).all()  # the middle of each month
        said = f"Column {quote(self.column)} has decimal years"
        if (abs(months - months.round()) < 0.07).all():
            self.table.notes.add(f"{said}: {meaning}.", "decimal_years")
            counted = 12 * (years - 1970) + months.round()
            return pd.DatetimeIndex(counted.astype(np.int64).astype("M8[M]")).as_unit("us")
        for in_year in (52, 365.25 / 7, 365, 365.25) if len(values) > 1 else ():
            steps = (values - values.min()) * in_year
            if (abs(steps - steps.round()) < 0.2).all():
                self.table.notes.add(f"{said}, in {in_year:.4g} periods each.", "decimal_years")
                return pd.Index(
                    np.floor(values.min() * in_year + 0.25) + steps.round(), dtype=np.int64
                )
        return None

    def texts(self, texts: list[str]) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
        """Local and universal time."""
        readings = {"dmy": [parse_date(text, "dmy") for text in texts]}
        slashed = np.array([bool(re.match(EITHER_ORDER, text)) for text in texts])
        readings["mdy"] = (
            [parse_date(t, "mdy") for t in texts] if slashed.any() else readings["dmy"]
        )
        fits = {order: np.array([bool(s) for s in stamps]) for order, stamps in readings.items()}
        if (bad := ~fits["dmy"] & ~fits["mdy"]).any():
            self.refuse(bad, "is not a date. Write it as 2020-01-31, 2020M01 or 2020Q1")
        order = max(fits, key=lambda order: fits[order].sum())
        if not fits[order].all():
            self.refuse(~fits[order], "has day and month in another order than other rows")
        if all(fit.all() for fit in fits.values()) and readings["dmy"] != readings["mdy"]:
            order = self._order(readings)
        if slashed.any():
            first = "day" if order == "dmy" else "month"
            self.table.notes.add(
                f"Dates in column {quote(self.column)} have the {first} first.", "date_order"
            )
        if any(len(text) == 5 and text.isdigit() for text in texts):
            self.table.notes.add(_SERIAL_NOTE.format(quote(self.column)), "serial_dates")
        stamps = [stamp for stamp in readings[order] if stamp]
        local = pd.DatetimeIndex(np.array([s.replace(tzinfo=None) for s in stamps], "M8[us]"))
        return local, local - np.array([s.utcoffset() or dt.timedelta() for s in stamps], "m8[us]")

    def _order(self, readings: dict[str, list[dt.datetime | None]]) -> str:
        """Settle dates that make sense either way."""
        if key(self.column) == "sasdate":  # FRED-MD
            return "mdy"
        if self.table.options["date_order"]:
            return str(self.table.options["date_order"])
        orders = set()
        for other in self.table.columns:
            if self.table.cells[other].dtype == TEXT:
                for order, form in (("dmy", r"{}[-/]\d\d?"), ("mdy", r"\d\d?[-/]{}")):
                    proof = "^" + form.format(r"(?:1[3-9]|[23]\d)") + r"[-/]\d\d"
                    orders |= (
                        {order} if self.table.cells[other].str.contains(proof).any() else set()
                    )
        if not orders:  # Months or quarters over some years, and not a few days of each January.
            for order, stamps in readings.items():
                days, years = ({getattr(s, part) for s in stamps} for part in ("day", "year"))
                orders |= {order} if days == {1} and len(years) > 1 else set()
        if len(orders) != 1:
            self.refuse(
                np.array([a != b for a, b in zip(*readings.values(), strict=True)]),
                f"could have the day or the month first. Set {hint('date_order')}",
                "date_order",
            )
        return orders.pop()
