"""FRED's and Yahoo's CSV layouts, old and new."""

import codecs
import csv
import io
import math
import re
from dataclasses import dataclass
from datetime import date

import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.sources.frames import price_frame, series_frame

_NO_VALUE = {"", ".", "na", "n/a", "#n/a", "nan", "null"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
# yfinance adds the exchange's midnight and zone, which say nothing more than the date.
_DAY = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)([ T]00:00(:00(\.0+)?)?(Z|[+-]\d\d:?\d\d)?)?")


def read_series(content: bytes, series: str, vintage: str, place: str) -> pd.DataFrame:
    """A download from FRED, whose column is the id, or from ALFRED, which adds the vintage."""
    sheet = _Sheet.parse(content, place)
    values = sheet.numbers(f"{series}_{vintage.replace('-', '')}", series, "value")
    return series_frame(sheet.dates(), values, place)


def read_prices(content: bytes, place: str) -> pd.DataFrame:
    sheet = _Sheet.parse(content, place)
    return price_frame(sheet.dates(), sheet.numbers("Open"), sheet.numbers("Close"), place)


def to_csv(frame: pd.DataFrame) -> bytes:
    """Text from which the readers above get the very same floats."""
    return frame.to_csv(index=False, lineterminator="\n").encode()


@dataclass(frozen=True)
class _Sheet:
    """The rows under a header, by line number."""

    header: list[str]
    rows: dict[int, list[str]]
    place: str

    @classmethod
    def parse(cls, content: bytes, place: str) -> "_Sheet":
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=max(",;\t", key=text.count))
        try:
            lines = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise ForecheckError(f"{place} is not a CSV file: {error}.") from error
        rows = {line: row for line, row in lines if any(row)}
        if not rows:
            raise ForecheckError(f"{place} is empty.")
        header = rows.pop(min(rows))
        if header[0] == "Price":  # yfinance's download() writes three header rows
            header[0] = "Date"
            rows = {line: row for line, row in rows.items() if row[0] not in ("Ticker", "Date")}
        for line, row in rows.items():
            if len(row) < len(header) or any(row[len(header) :]):
                raise ForecheckError(
                    f"{place}, line {line}: {len(row)} fields under a header of {len(header)}. "
                    "The first line must be the header, and every line complete."
                )
        return cls(header, rows, place)

    def dates(self) -> list[date]:
        return [self._date(*cell) for cell in self._column("observation_date", "Date")]

    def numbers(self, *names: str) -> list[float]:
        return [self._number(*cell) for cell in self._column(*names)]

    def _column(self, *names: str) -> list[tuple[int, str]]:
        """The cells of the first of `names` that the header has."""
        header = [name.lower() for name in self.header]
        for name in names:
            if header.count(name.lower()) > 1:
                raise ForecheckError(f"{self.place} has more than one column {name}.")
            if name.lower() in header:
                column = header.index(name.lower())
                return [(line, row[column]) for line, row in self.rows.items()]
        raise ForecheckError(
            f"{self.place} has no column {' or '.join(names)}. "
            f"Its header is {','.join(self.header)[:120]!r}."
        )

    def _date(self, line: int, text: str) -> date:
        found = _DAY.fullmatch(text)
        try:
            return date(*map(int, found.groups()[:3] if found else (0, 0, 0)))
        except ValueError:
            raise ForecheckError(
                f"{self.place}, line {line}: {text!r} is not a date written as YYYY-MM-DD."
            ) from None

    def _number(self, line: int, text: str) -> float:
        if text.lower() in _NO_VALUE:
            return math.nan
        if not _NUMBER.fullmatch(text):
            raise ForecheckError(
                f"{self.place}, line {line}: {text!r} is not a number written as 1234.5."
            )
        return float(text)
