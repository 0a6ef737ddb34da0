"""Excel workbooks to cells."""

import datetime as dt
import io
import warnings
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from forecheck.core.errors import ForecheckError
from forecheck.readers.files import limits
from forecheck.readers.files.grids import Grid, from_rows
from forecheck.readers.messages import Notes, listing, quote
from forecheck.readers.names import key
from forecheck.readers.options import hint

Sheets = dict[str, Callable[[], Iterable[Iterable[object]]]]
_MOST_LISTED = 200


def read_workbook(path: Path, name: str, wanted: list[str], notes: Notes) -> Grid:
    """The first of the `wanted` sheets that the workbook has, or else its one table."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and print settings
            sheets = (_modern if zipfile.is_zipfile(path) else _legacy)(path, name)
            named = [title for want in wanted for title in sheets if key(title) == key(want)]
            if wanted and not named and len(sheets) > 1:
                raise ForecheckError(
                    f"{name} has no sheet {listing(wanted)}; "
                    f"it has {listing(sheets, _MOST_LISTED)}.",
                    option="sheet",
                )
            cells = _until_two_tables(sheets, named[:1] or list(sheets), name)
    except ForecheckError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the libraries.
        raise ForecheckError(
            f"{name} cannot be read as an Excel workbook ({quote(error)}). "
            "It may be damaged or have a password; save it again as .xlsx or CSV."
        ) from None
    tables = [title for title, rows in cells.items() if _has_numbers(rows)] or list(cells)[:1]
    if len(tables) != 1:
        raise ForecheckError(
            f"{name} has tables on several sheets. Pick one with {hint('sheet')}, from "
            f"{listing(sheets, _MOST_LISTED)}.",
            option="sheet",
        )
    if len(sheets) > 1:
        notes.add(f"Read the sheet {quote(tables[0])} of {path.name}.", "sheet")
    return from_rows(cells[tables[0]], name, notes)


def _until_two_tables(sheets: Sheets, titles: list[str], name: str) -> dict[str, list[list[str]]]:
    cells, tables = {}, 0
    for title in titles:
        cells[title] = _texts(sheets[title](), name)
        if (tables := tables + _has_numbers(cells[title])) > 1:
            break
    return cells


def _modern(path: Path, name: str) -> Sheets:
    with zipfile.ZipFile(path) as archive:  # It never unpacks more than a member declares.
        limits.require_workbook_bytes(name, sum(item.file_size for item in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            raise ForecheckError(
                f"{name} is an archive but not an .xlsx workbook. Unpack it, or save it as .xlsx."
            )
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in visible:
        sheet.reset_dimensions()  # The stated ones are often wrong.
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in visible}


def _legacy(path: Path, name: str) -> Sheets:
    limits.require_workbook_bytes(name, path.stat().st_size)
    import xlrd

    book = xlrd.open_workbook(str(path), logfile=io.StringIO(), ragged_rows=True)

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return (
            xlrd.error_text_from_code[cell.value]
            if cell.ctype == xlrd.XL_CELL_ERROR
            else cell.value
        )

    def rows(sheet: xlrd.sheet.Sheet) -> Iterable[Iterable[object]]:
        return (map(value, row) for row in sheet.get_rows())

    return {sheet.name: partial(rows, sheet) for sheet in book.sheets() if not sheet.visibility}


def _texts(rows: Iterable[Iterable[object]], name: str) -> list[list[str]]:
    texts, cells = [], 0
    for row in rows:
        texts.append([_text(value) for value in row])
        cells += len(texts[-1])  # A far cell costs little in the file and a full row in memory.
        limits.require_workbook_bytes(name, 8 * cells)
    return texts


def _text(value: object) -> str:
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    return "" if value is None else str(value)


def _has_numbers(rows: list[list[str]]) -> bool:
    """Whether a sheet holds a table, and not only a cover or notes."""
    return sum(sum(cell.lstrip("-")[:1].isdigit() for cell in row) > 1 for row in rows) > 1
