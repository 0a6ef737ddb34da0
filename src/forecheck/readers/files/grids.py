"""Finding the table among the cells of a file: its header, and what stands above and below."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted
from forecheck.readers.messages import Notes, listing, quote
from forecheck.readers.names import KNOWN, key
from forecheck.readers.parsing.date_forms import parse_date, tidy

HEAD_ROWS = 60
_NUMBER = re.compile(r"[-+−(]?[.,]?\d")
_SUMMARY = re.compile(r"(grand )?totals?|sum|summe|average|mean", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    cells: pa.Table
    rows: np.ndarray  # the number of each row in its file
    separator: str = ""
    saved_timeline: str | None = None


def find_header(head: Sequence[Sequence[str]], name: str) -> int:
    """The place of the row that is most like a header: full, in words, and with known names."""
    filled = [[cell.strip() for cell in row if cell.strip()] for row in head]
    if not any(filled):
        raise ForecheckError(f"{name} is empty.")
    places = [place for place, row in enumerate(filled) if row]
    for top, second, third in zip(places, places[1:], places[2:], strict=False):
        if _is_yahoo(filled[second], filled[third]):
            return top
    if _is_by_pandas(head):
        return 0
    scores = [_likeness(row) for row in filled]
    best = int(np.argmax(scores))
    if scores[best] <= len(filled[best]):
        first = next(row for row in filled if row)
        raise ForecheckError(
            f"{name} has no header: no row names two or more columns, separated by commas, "
            f"semicolons or tabs. It begins with {listing(first, 4)}."
        )
    return best


@lru_cache(maxsize=1024)
def _is_date(cell: str) -> bool:
    """Beyond doubt: a bare number could be anything."""
    if len(cell) < 4 or re.fullmatch(r"\d*\.?\d*|\D*|[Qq]\d+", cell):
        return False
    return any(parse_date(tidy(cell), order) for order in ("dmy", "mdy"))


def _holds_data(cell: str) -> bool:
    return bool(_NUMBER.match(cell)) or _is_date(cell)


def _likeness(row: list[str]) -> int:
    """How much the filled cells of a row are like a header."""
    periods = list(filter(names_a_period, row))
    # Labels and a run of periods head a matrix, or a table of vintages.
    only_words = not any(_NUMBER.match(cell) for cell in row if cell not in periods)
    if (
        len(periods) > 2 - (bool(row) and key(row[0]) in KNOWN)
        and only_words
        and _is_a_run(periods)
    ):
        return 2 * len(row) + 2 * sum(key(cell) in KNOWN for cell in row)
    if len(row) < 2 or any(map(_is_date, row)):
        return -1
    return len(row) + sum((not _NUMBER.match(cell)) + 2 * (key(cell) in KNOWN) for cell in row)


def _is_a_run(cells: list[str]) -> bool:
    if len(set(cells)) < len(cells):
        return False
    years = [int(cell) for cell in cells if cell.isdigit()]
    return set(np.diff(years).tolist()) in (set(), {1}, {-1})


def names_a_period(cell: str) -> bool:
    """A date, a year, or a fiscal year such as 2012-13."""
    return bool(re.fullmatch(r"(19|20)\d\d([-/–](19|20)?\d\d)?", cell)) or _is_date(cell)


def _is_by_pandas(head: Sequence[Sequence[str]]) -> bool:
    """It leaves the index without a name, and calls a column 0 if that has none."""
    names, last = head[0], next(row for row in reversed(head) if row)
    full = len(names) == len(last) > 1 and all(names[1:]) and bool(last[0])
    return full and not names[0] and (len(names) == 2 or len(set(names)) < len(names))


def _continues_header(names: list[str], row: list[str]) -> bool:
    """pandas writes a row for each level of its columns, as of sktime's quantiles."""
    if names[0] or [bool(cell) for cell in row] != [bool(name) for name in names]:
        return False
    labels = [name for name in names if name]
    parts = (re.fullmatch(r"0\.\d{1,4}|lower|upper", cell) for cell in row if cell)
    return len(set(labels)) < len(labels) or all(parts)


def _is_yahoo(second: list[str], third: list[str]) -> bool:
    """yfinance writes three rows: the kinds of price, the tickers, and the word Date."""
    return "".join(third).lower() in ("date", "datetime") and "ticker" in map(key, second)


def from_rows(rows: list[list[str]], name: str, notes: Notes, separator: str = "") -> Grid:
    """From rows of any length. In delimited text, a row of the wrong length has lost its order."""
    header = find_header(rows[:HEAD_ROWS], name)
    names, body = rows[header], rows[header + 1 :]
    needed = max(place for place, cell in enumerate(names) if cell.strip()) + 1
    numbered = (len(row) == len(names) + 1 and row[0] == str(n) for n, row in enumerate(body, 1))
    if separator and body and all(numbered):  # R writes no header for its row names.
        names = ["", *names]
    for number, row in enumerate(body if separator else (), header + 2):
        short = len(row) < needed and sum(bool(cell.strip()) for cell in row) > 1
        if short or any(cell.strip() for cell in row[len(names) :]):
            raise ForecheckError(
                f"{name}, row {number}: {len(row)} cells, where the header in row {header + 1} "
                f"has {len(names)}. Is the row cut short, or is there a {quote(separator)} "
                "in a cell without quotation marks?"
            )
    columns = [
        pa.array([row[place] if place < len(row) else "" for row in body], pa.string())
        for place in range(len(names))
    ]
    numbers = np.arange(len(body)) + header + 2
    return trimmed([*rows[:header], names], columns, numbers, name, notes, separator)


def trimmed(
    head: list[list[str]],
    columns: list[pa.Array],
    rows: np.ndarray,
    name: str,
    notes: Notes,
    separator: str,
) -> Grid:
    """Name the columns by the last row of `head`, and leave out the rows that hold no data."""
    names = [" ".join(cell.split()) for cell in head[-1]]
    if titles := sum(any(cell.strip() for cell in row) for row in head[:-1]):
        notes.add(
            f"Left out {counted(titles, 'row')} above the header in row {len(head)}.", "title_rows"
        )
    cells = pa.table([pc.utf8_trim_whitespace(column) for column in columns], names=names)
    filled = np.zeros(len(cells), int)
    repeats = np.ones(len(cells), bool)  # of the header, as in files that were pasted together
    for label, column in zip(names, cells.columns, strict=True):
        filled += pc.binary_length(column).to_numpy() > 0
        if repeats.any():
            repeats &= pc.equal(column, label).to_numpy()
    if repeats.any():
        notes.add(f"Left out {counted(repeats.sum(), 'repeat')} of the header.", "repeated_header")
    places = np.flatnonzero((filled > 0) & ~repeats)

    def row(place: int) -> list[str]:
        return [column[int(places[place])].as_py() for column in cells.columns]

    if len(places) > 2 and _is_yahoo(row(0), row(1)):
        heads = zip(names, row(0), row(1), strict=True)
        names = [date or f"{price} {ticker}".strip() for price, ticker, date in heads]
        places = places[2:]
    while len(places) > 1 and _continues_header(names, row(0)):
        names = [f"{above} {below}".strip() for above, below in zip(names, row(0), strict=True)]
        places = places[1:]
    if len(places) > 1 and [not cell for cell in row(0)] == [bool(name) for name in names]:
        # Below such a header, the names of the index have a row to themselves.
        names, places = [a or b for a, b in zip(names, row(0), strict=True)], places[1:]
    for end, neighbour, is_aside in ((0, 1, _is_subheading), (-1, -2, _is_footer)):
        for _ in range(HEAD_ROWS):
            if len(places) < 2 or not is_aside(row(end), row(neighbour)):
                break
            text = next(filter(None, row(end)))
            notes.add(
                f"Left out row {rows[places[end]]}, which is not data ({quote(text)}).", "not_data"
            )
            places = places[1:] if end == 0 else places[:-1]
    if not len(places):
        raise ForecheckError(f"{name} has a header and no rows.")
    if len(places) < len(cells):
        cells = cells.take(places)
    return Grid(cells.rename_columns(names), rows[places], separator)


def _is_subheading(row: list[str], below: list[str]) -> bool:
    """Units, or the transformation codes of FRED-MD and FRED-QD."""
    if key(row[0]) in ("transform", "factors") or "transform:" in map(key, row):
        return True
    return not any(map(_holds_data, row)) and any(map(_holds_data, below))


def _is_footer(row: list[str], above: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    if len(filled) == 1:
        return not _holds_data(filled[0])
    if _SUMMARY.fullmatch(filled[0].rstrip(":")) and not any(map(_is_date, row)):
        # A model can be called "mean", but then its row is like the one above.
        sparse = row.count("") > above.count("") + 1
        return sparse or any(map(_is_date, above)) or _holds_data(above[row.index(filled[0])])
    return filled[0].endswith(":") and not any(map(_NUMBER.match, filled))
