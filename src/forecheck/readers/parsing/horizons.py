"""A column of horizons: 3, h3, 0.5, `3 months`, `1 wk ahead`, pandas' `2 days 06:00:00`."""

import re

import numpy as np

from forecheck.readers.files.cell_table import TEXT, CellTable
from forecheck.readers.parsing.numbers import read_numbers

DAYS = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7, "month": 30.4}
DAYS |= {"quarter": 3 * DAYS["month"], "year": 12 * DAYS["month"]}
_SHORT = {"min": "minute", "h": "hour", "hr": "hour", "d": "day", "w": "week", "wk": "week"}
_SHORT |= {"m": "month", "mo": "month", "mth": "month", "q": "quarter", "qtr": "quarter"}
_SHORT |= {"y": "year", "yr": "year"}
_WITH_UNIT = re.compile(
    r"(?:pt?)?([-+]?[\d.]*\d)[- ]?([a-z]+?)s?(?:[-_ ]ahead)?(?:,? (\d+):(\d\d):[\d.]+)?"
)
_CLOCK = re.compile(r"(\d+):(\d\d)(?::00)?")


def read_horizons(table: CellTable, column: str) -> tuple[np.ndarray, str | None]:
    """The numbers, and the unit that they count if the cells name one."""
    if table.cells[column].dtype == TEXT:
        labels = table.labels(column)
        texts = [
            re.sub(r"(?i)^(h[ =_.]?|t(?=\+))|[- ]?steps?([- ]ahead)?$", "", t)
            for t in labels.cat.categories
        ]
        plain = all(re.fullmatch(r"[-+]?\d+", text) for text in texts)
        if plain:
            return np.array(texts, float)[labels.cat.codes], None
        spans = [_span(text.lower()) for text in labels.cat.categories]
        if found := [span for span in spans if span]:
            if len(found) < len(spans):
                bad = np.array([not span for span in spans])[labels.cat.codes]
                table.refuse(bad, column, "has no unit, unlike other horizons")
            unit = min((unit for _, unit in found), key=lambda unit: DAYS[unit])
            counts = np.array([count * DAYS[own] / DAYS[unit] for count, own in found]).round(6)
            return counts[labels.cat.codes], unit
    horizons = read_numbers(table, column)
    if (bad := ~(abs(horizons) <= 100_000)).any():
        table.refuse(bad, column, "is not a horizon, which is a number of periods")
    return horizons, None


def _span(text: str) -> tuple[float, str] | None:
    if clock := _CLOCK.fullmatch(text):
        return 60 * int(clock[1]) + int(clock[2]), "minute"
    match = _WITH_UNIT.fullmatch(text)
    unit = match and _SHORT.get(match[2], match[2])
    if not match or unit not in DAYS or match[1].count(".") > 1:
        return None
    if minutes := 60 * int(match[3] or 0) + int(match[4] or 0):
        return 1440 * float(match[1]) + minutes, "minute"
    return float(match[1]), str(unit)
