"""Dates as people write them: 2020-01-31, 31.01.2020, 2020Q1, Jan 2020, Excel's 43861."""

import datetime as dt
import re
import unicodedata
from typing import NoReturn

import numpy as np
import pandas as pd

from forecheck.errors import ForecheckError
from forecheck.readers.numbers import missing, read_numbers
from forecheck.readers.options import hint
from forecheck.readers.tables import Table
from forecheck.readers.words import key, quote

_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(
    r"(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? *([ap]m)? *(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$"
)
_Y, _YY, _NAME = r"(?P<y>\d{4})", r"(?P<y>\d{4}|\d\d)", r"(?P<name>[a-z]{3,9})\.?"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_Y}[-/. 年] ?(?P<m>\d\d?)[-/. 月] ?(?P<d>\d\d?)[.日]?",
        rf"{_Y}(?P<m>\d\d)(?P<d>\d\d)",
        rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?{_YY}",
        rf"(?P<a>\d\d?)[-/](?P<b>\d\d?)[-/]{_YY}",
        rf"{_Y}[-/:_. ]?q(?P<q>[1-4])",
        rf"q(?P<q>[1-4])[-/:_' ]*{_YY}",
        rf"(?P<q>[1-4])q[-' ]?{_YY}",
        rf"{_Y}(?:[-:_ ]?m|[-/:])(?P<m>\d\d?)",
        rf"(?P<m>\d\d?)[-/.]{_Y}",
        rf"{_Y}[-_ ]?w(?P<w>\d\d?)",
        rf"(?:[a-z]+, )?{_DAY}[-./ ]*{_NAME}[-,/ ]*{_YY}",
        rf"(?:[a-z]+, )?{_NAME}[-/ ]{_DAY}[-,/ ]+{_YY}",
        rf"{_NAME}[-/' ]*{_YY}",
        rf"{_Y}[-/ ]{_NAME}(?:[-/ ]{_DAY})?",
    )
]
_SERIALS = (10_000, 80_000)  # 1927 to 2119
_SERIAL_NOTE = "Numbers in column {} were read as Excel's serial dates."


def looks_like_dates(table: Table, column: str) -> bool:
    """Whether the first filled cell is a date that no count could be taken for."""
    cells = table.cells[column][~missing(table, column)]
    if cells.dtype != "str" or cells.empty:
        return pd.api.types.is_datetime64_any_dtype(cells)
    text = _tidy(cells.iloc[0])
    return not re.fullmatch(r"[\d.]{1,7}", text) and any(
        _stamp(text, order) for order in ("dmy", "mdy")
    )


def read_dates(table: Table, column: str, *, utc: bool | None = None) -> pd.Index:
    """A column as timestamps without a zone, or as whole numbers that count periods.

    Stamps with a zone keep their local time, or go to UTC if `utc`; by default they do when a
    day has several, since local time repeats an hour each autumn.
    """
    if (absent := missing(table, column)).any():
        table.refuse(absent, column, "is not a date")
    codes, values = pd.factorize(table.cells[column])
    column_of = _Column(table, column, codes)
    if pd.api.types.is_datetime64_any_dtype(values):
        stamps = pd.DatetimeIndex(values)
        local = stamps.tz_localize(None)
        universal = local if stamps.tz is None else stamps.tz_convert(None)
    elif not np.isnan(numbers := np.asarray(pd.to_numeric(values, errors="coerce"), float)).any():
        return column_of.numbers(numbers)[codes]
    else:
        local, universal = column_of.texts([_tidy(value) for value in values])
    if utc is None:
        utc = universal.unique().size > local.normalize().unique().size
    if utc and not universal.equals(local):
        table.notes.append("Times with a zone were converted to UTC.")
    return (universal if utc else local).as_unit("us")[codes]


def read_year_and_part(table: Table, year: str, part: str) -> pd.Index:
    """The first days of the quarters or months that two columns give."""
    parts = 4 if key(part) == "quarter" else 12
    values = {year: read_numbers(table, year), part: read_numbers(table, part)}
    for column, (low, high) in {year: (1000, 9999), part: (1, parts)}.items():
        if (bad := ~np.isin(values[column], np.arange(low, high + 1))).any():
            table.refuse(bad, column, f"is not a {key(column)}")
    months = (values[year] - 1970) * 12 + (values[part] - 1) * (12 // parts)
    return pd.DatetimeIndex(months.astype(int).astype("M8[M]")).as_unit("us")


def year_and_part(table: Table, among: list[str]) -> tuple[str, str] | None:
    """The columns of a date that is split into a year and a quarter or month."""
    names = {key(column): column for column in among}
    part = names.get("month") or names.get("quarter")
    return (names["year"], part) if part and "year" in names and "day" not in names else None


def years_as_dates(dates: pd.Index, what: str) -> pd.DatetimeIndex:
    """Whole numbers that meet calendar dates can only be years."""
    if isinstance(dates, pd.DatetimeIndex):
        return dates
    if dates.min() < 1000 or dates.max() > 2500:
        raise ForecheckError(
            f"The dates of {what} count periods ({dates.min()} to {dates.max()}), and cannot be "
            "matched with calendar dates. Write both in the same way."
        )
    return pd.DatetimeIndex((dates.to_numpy() - 1970).astype("M8[Y]")).as_unit("us")


class _Column:
    """Reads the distinct values of one column, and knows their rows for messages."""

    def __init__(self, table: Table, column: str, codes: np.ndarray) -> None:
        self.table, self.column, self.codes = table, column, codes

    def refuse(self, bad: np.ndarray, fault: str) -> NoReturn:
        self.table.refuse(np.asarray(bad)[self.codes], self.column, fault)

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
        if _SERIALS[0] <= low and high <= _SERIALS[1]:
            if exact and high < 22_000 and set(np.diff(np.sort(whole))) == {1, 7}:
                return self.texts([f"{value // 10}q{value % 10}" for value in whole])[0]
            self.table.notes.append(_SERIAL_NOTE.format(quote(self.column)))
            return pd.DatetimeIndex([_serial(value) for value in values]).as_unit("us")
        if (bad := (values % 1 != 0) | (abs(values) > 1e7)).any():
            self.refuse(bad, "is not a date. Write it as 2020-01-31, 2020M01 or 2020Q1")
        return pd.Index(whole)

    def texts(self, texts: list[str]) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
        """Local and universal time."""
        readings = {"dmy": [_stamp(text, "dmy") for text in texts]}
        slashed = np.array([bool(_FORMS[3].match(text)) for text in texts])
        readings["mdy"] = [_stamp(t, "mdy") for t in texts] if slashed.any() else readings["dmy"]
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
            self.table.notes.append(f"Dates in column {quote(self.column)} have the {first} first.")
        if any(len(text) == 5 and text.isdigit() for text in texts):
            self.table.notes.append(_SERIAL_NOTE.format(quote(self.column)))
        stamps = [stamp for stamp in readings[order] if stamp]
        local = pd.DatetimeIndex([stamp.replace(tzinfo=None) for stamp in stamps]).as_unit("us")
        return local, local - pd.to_timedelta([s.utcoffset() or dt.timedelta() for s in stamps])

    def _order(self, readings: dict[str, list]) -> str:
        """Settle dates that make sense either way."""
        if key(self.column) == "sasdate":  # FRED-MD
            return "mdy"
        if self.table.options["date_order"]:
            return str(self.table.options["date_order"])
        orders = set()
        for other in self.table.columns:
            if self.table.cells[other].dtype == "str":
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
            )
        return orders.pop()


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def _serial(days: float) -> dt.datetime:
    return dt.datetime(1899, 12, 30) + dt.timedelta(seconds=round(days * 86400))


def _stamp(text: str, order: str) -> dt.datetime | None:
    if re.fullmatch(r"[0-9]{5}(\.0*)?", text):
        return _serial(float(text)) if _SERIALS[0] <= float(text) <= _SERIALS[1] else None
    time = _TIME.search(text)
    day = text[: time.start()] if time else text
    match = next(filter(None, (form.fullmatch(day) for form in _FORMS)), None)
    if not match:
        return None
    try:
        stamp = _day({name: part for name, part in match.groupdict().items() if part}, order)
        return _at(stamp, *time.groups()) if time else stamp
    except ValueError:
        return None


def _day(parts: dict[str, str], order: str) -> dt.datetime:
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 2000 if year < 50 else 1900
    if "w" in parts:  # An ISO week goes by the Sunday that ends it.
        return dt.datetime.fromisocalendar(year, int(parts["w"]), 7)
    if "a" in parts:
        parts[order[0]], parts[order[1]] = parts["a"], parts["b"]
    elif "q" in parts:
        parts["m"] = str(3 * int(parts["q"]) - 2)
    elif "name" in parts:
        named = [month.startswith(parts["name"]) for month in _MONTHS.split()]
        parts["m"] = str(named.index(True) + 1)
    return dt.datetime(year, int(parts["m"]), int(parts.get("d", 1)))


def _at(
    day: dt.datetime, hour: str, minute: str, second: str | None, half: str | None, zone: str | None
) -> dt.datetime:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    if hours > 24 or int(minute) > 59:
        raise ValueError("not a time of day")
    stamp = day + dt.timedelta(hours=hours, minutes=int(minute), seconds=float(second or 0))
    if not zone or zone[0] not in "+-":
        return stamp
    offset = dt.timedelta(hours=int(zone[1:3]), minutes=int(zone[3:].lstrip(":") or 0))
    return stamp.replace(tzinfo=dt.timezone(-offset if zone[0] == "-" else offset))
