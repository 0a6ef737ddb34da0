"""One date as people write it: 2020-01-31, 31.01.2020, 2020Q1, Jan 2020, Excel's 43861."""

import datetime as dt
import re
import unicodedata

SERIALS = (10_000, 80_000)  # 1927 to 2119
MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(
    r"(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? *([ap]m)? *(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$"
)
_Y, _YY, _NAME = r"(?P<y>\d{4})", r"(?P<y>\d{4}|\d\d)", r"(?P<name>[a-z]{3,9})\.?"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
EITHER_ORDER = rf"(?P<a>\d\d?)[-/](?P<b>\d\d?)[-/]{_YY}"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_Y}[-/. 年] ?(?P<m>\d\d?)[-/. 月] ?(?P<d>\d\d?)[.日]?",
        rf"{_Y}(?P<m>\d\d)(?P<d>\d\d)",
        rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?{_YY}",
        EITHER_ORDER,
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


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def has_zone(text: str) -> bool:
    return bool((time := _TIME.search(text)) and time[5])


def from_serial(days: float) -> dt.datetime:
    return dt.datetime(1899, 12, 30) + dt.timedelta(seconds=round(days * 86400))


def parse_date(text: str, order: str) -> dt.datetime | None:
    """None if the tidy `text` is no date. `order`, dmy or mdy, says how to read 01/02/2020."""
    if re.fullmatch(r"[0-9]{5}(\.0*)?", text):
        return from_serial(float(text)) if SERIALS[0] <= float(text) <= SERIALS[1] else None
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
        named = [month.startswith(parts["name"]) for month in MONTHS.split()]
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
