"""Delimited text to cells: the encoding, the separator and the quotes."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from forecheck.core.errors import ForecheckError
from forecheck.readers.files.code_pages import guess_code_page
from forecheck.readers.files.grids import HEAD_ROWS, Grid, find_header, from_rows, trimmed
from forecheck.readers.messages import Notes
from forecheck.readers.options import hint

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE_BYTES = 1 << 20


def as_utf8(raw: bytes, name: str, encoding: str | None, notes: Notes) -> bytes:
    """The text of a file in UTF-8, with plain line ends and no byte-order mark."""
    marked = next((codec for mark, codec in _MARKS.items() if raw.startswith(mark)), None)
    start = raw[:200]
    for codec, half in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if not marked and 0.8 * len(half) < half.count(0) < 1.25 * len(half) > start.count(0):
            marked = codec
    if marked:
        raw = _decoded(raw, marked, name).encode()
    elif re.search(rb"[\x01-\x08\x0e-\x19]|\0{200}", raw[:2000]):
        raise ForecheckError(
            f"{name} is not a table in CSV, TSV, Parquet or Excel. If it is compressed, unpack it."
        )
    elif not raw.isascii():
        try:
            raw.decode()
        except UnicodeDecodeError:
            raw = _from_code_page(raw, name, encoding, notes).encode()
    raw = raw.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    return re.sub(rb"\r+\n?", b"\n", raw) if b"\r" in raw else raw


def _decoded(raw: bytes, codec: str, name: str) -> str:
    try:
        return raw.decode(codec)
    except LookupError:
        raise ForecheckError(
            f"There is no encoding {codec!r}; cp1252 is one.", option="encoding"
        ) from None
    except UnicodeDecodeError as error:
        row = raw.count(b"\n", 0, error.start) + 1
        raise ForecheckError(
            f"{name}, row {row}: the text is not {codec}. Save it as UTF-8, "
            f"or set {hint('encoding')}.",
            option="encoding",
        ) from None


def _from_code_page(raw: bytes, name: str, encoding: str | None, notes: Notes) -> str:
    if encoding:
        return _decoded(raw, encoding, name)
    lenient = raw.decode(errors="surrogateescape")
    strays = re.compile("[\udc80-\udcff]")
    accented = re.findall("(?<=[A-Za-z])[\xa0-\u024f]|[\xa0-\u024f](?=[A-Za-z])", lenient)
    if len(accented) >= len(strays.findall(lenient)):  # UTF-8 with a few bytes from an editor
        notes.add("A few bytes that are not UTF-8 were read as cp1252.", "code_page_guessed")
        return strays.sub(lambda m: bytes([ord(m[0]) & 255]).decode("cp1252", "replace"), lenient)
    return _decoded(raw, guess_code_page(raw[:_SAMPLE_BYTES], notes), name)


def read_delimited(text: bytes, name: str, notes: Notes) -> Grid:
    """The table in UTF-8 `text`. Rows are numbered as a spreadsheet would show them."""
    text = text.replace(b"\0", b"")
    sample = text[:_SAMPLE_BYTES].decode(errors="ignore")
    separator = _separator(sample.split("\n", HEAD_ROWS)[:HEAD_ROWS])
    head = list(islice(_rows(sample, separator, name, strict=False), HEAD_ROWS))
    header = find_header(head, name)
    plain = text.count(b'"') % 2 == 0 and f'{separator} "' not in sample
    if plain and not any("\n" in cell for row in head[: header + 1] for cell in row):
        places = [str(place) for place in range(len(head[header]))]
        try:
            cells = arrow_csv.read_csv(
                pa.BufferReader(text),
                arrow_csv.ReadOptions(column_names=places, skip_rows=header + 1, use_threads=False),
                arrow_csv.ParseOptions(
                    delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
                ),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(places, pa.string())),
            )
        except pa.ArrowInvalid:
            pass  # Rows of uneven length: the slow reader below finds out which, and why.
        else:
            rows = np.arange(len(cells)) + header + 2
            return trimmed(head[: header + 1], cells.columns, rows, name, notes, separator)
    return from_rows(list(_rows(text.decode(), separator, name)), name, notes, separator)


def _rows(text: str, separator: str, name: str, strict: bool = True) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    row = 0
    try:
        for row, cells in enumerate(reader, 1):
            if strict and cells and "\n" in cells[-1] and text.count('"') % 2:
                raise ForecheckError(f"{name}, row {row}: a quotation mark is never closed.")
            yield cells
    except csv.Error:
        raise ForecheckError(
            f"{name}, row {row + 1}: a cell has no end. Is a quotation mark never closed?"
        ) from None


def _separator(lines: list[str]) -> str:
    """The one that splits most lines evenly. A comma comes last, as it may be a decimal mark."""
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):
        return declared[1] if declared[1].isascii() else ","
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def evenness(separator: str) -> int:
        counts = Counter(line.count(separator) for line in unquoted if separator in line)
        return max(counts.values(), default=0) + counts.total()

    return max("\t;|,", key=evenness)
