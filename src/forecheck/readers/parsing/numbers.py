"""Numbers as people write them: decimal commas, thousands, per cent signs, marks for missing."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import TEXT, CellTable
from forecheck.readers.messages import Notes, quote
from forecheck.readers.options import hint

MISSING = ["", ".", "..", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "#na", "#nv", "<na>"]
MISSING += ["nan", "nat", "null", "none", "nd"]

_BODY = (
    r"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:{0}\d{{2,3}})*{0}\d{{3}})(?:{1}\d*)?|{1}\d+)(?:e[-+]?\d+)?"
)
_WITH = {"point": _BODY.format("[, ']", r"\."), "comma": _BODY.format("[. ']", ",")}
_INFINITE = r"[-+]?(?:inf(?:inity)?|∞)"
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "$": "", "€": "", "£": "", "¥": ""})


def missing(table: CellTable, column: str) -> np.ndarray:
    cells = table.cells[column]
    return (cells.str.lower().isin(MISSING) if cells.dtype == TEXT else cells.isna()).to_numpy()


def is_numeric(table: CellTable, column: str) -> bool:
    """Whether most filled cells are numbers, so that any other is a fault and not a label."""
    cells = table.cells[column][~missing(table, column)]
    if cells.dtype != TEXT or cells.empty:
        return cells.dtype.kind in "iuf" and not cells.empty
    sample = _tidy(cells.iloc[:: len(cells) // 200 + 1]).str.rstrip("% ")
    return bool(sample.str.fullmatch(f"(?:{'|'.join(_WITH.values())})").mean() >= 0.5)


def read_numbers(
    table: CellTable, column: str, *, mixed_percent: bool = False, infinite: bool = False
) -> np.ndarray:
    """A column as floats, NaN where it is missing. `5%` is 0.05."""
    cells = table.cells[column]
    if cells.dtype.kind in "iuf":
        values = cells.to_numpy(float, na_value=np.nan)
    else:
        present = ~missing(table, column)
        values = np.full(len(cells), np.nan)
        if infinite:
            endless = cells.str.lower().str.fullmatch(_INFINITE).to_numpy()
            values[endless] = np.where(cells[endless].str.startswith("-"), -np.inf, np.inf)
            present &= ~endless
        if present.any():
            values[present] = _parsed(table.keep(present), column, mixed_percent)
    if not infinite and np.isinf(values).any():
        table.refuse(np.isinf(values), column, "is infinite")
    return values


def glance(table: CellTable, column: str) -> np.ndarray | None:
    """The numbers of a column that may go unused, so with no note and no error."""
    if not is_numeric(table, column):
        return None
    try:
        values = read_numbers(
            replace(table, notes=Notes(), in_percent=set()), column, infinite=True
        )
    except ForecheckError:
        return None
    return np.where(np.isinf(values), np.nan, values)


def _parsed(table: CellTable, column: str, mixed_percent: bool) -> np.ndarray:
    cells = table.cells[column].astype(TEXT)
    # Where commas separate the cells, a point in a plain number is a decimal point.
    doubtful = table.separator in (";", "\t") or table.options["decimal"] == "comma"
    if not (doubtful and cells.str.fullmatch(_WITH["comma"]).all()):
        try:
            return _floats(cells)
        except pa.ArrowInvalid:
            pass
    texts = _tidy(cells)
    percent = texts.str.endswith("%").to_numpy()
    texts = texts.str.removesuffix("%").str.strip()
    fits = {mark: texts.str.fullmatch(pattern).to_numpy() for mark, pattern in _WITH.items()}
    if (bad := ~fits["point"] & ~fits["comma"]).any():
        infinite = re.fullmatch(_INFINITE, texts.iloc[bad.argmax()])
        table.refuse(bad, column, "is infinite" if infinite else "is not a number")
    mark = max(fits, key=lambda mark: fits[mark].sum())
    if not fits[mark].all():
        table.refuse(~fits[mark], column, f"does not have the decimal {mark} of the other rows")
    if fits["point"].all() and fits["comma"].all() and texts.str.contains("[.,]").any():
        mark = _mark_of_file(table, column, texts)
    if mark == "comma":
        table.notes.add("Numbers were read with a decimal comma.", "decimal_comma")
    plain = texts.str.replace("[ ',]" if mark == "point" else "[ '.]", "", regex=True)
    values = _floats(plain.str.replace(",", ".").str.removeprefix("+"))
    if percent.any() and not mixed_percent:
        if (bare := ~percent & (values != 0)).any():
            odd, fault = (bare, "lacks") if bare.sum() < percent.sum() else (percent, "has")
            table.refuse(odd, column, f"{fault} a per cent sign, unlike other rows")
        table.in_percent.add(column)
        table.notes.add(
            "Values with a per cent sign were read as fractions: 5% is 0.05.", "percent_as_fraction"
        )
    return np.where(percent, values / 100, values)


def _floats(texts: pd.Series) -> np.ndarray:
    return np.asarray(pc.cast(pa.array(texts), pa.float64()))


def _tidy(cells: pd.Series) -> pd.Series:
    if cells.str.contains(r"[^\x00-\x7f]|\$").any():
        cells = cells.map(lambda text: unicodedata.normalize("NFKC", text).translate(_SIGNS))
    negative = r"^\((.+)\)$|^([\d.,' ]+)-$"  # as accountants and mainframes write them
    if cells.str.contains(r"[)-]$").any():
        cells = cells.map(lambda text: re.sub(negative, r"-\1\2", text))
    return cells.astype(TEXT).str.lower().str.strip()


def _mark_of_file(table: CellTable, column: str, texts: pd.Series) -> str:
    """Settle a column of numbers like 1,234 by the option, or by the other columns."""
    if table.options["decimal"]:
        return str(table.options["decimal"])
    marks = set()
    for other in table.columns:
        if table.cells[other].dtype == TEXT:
            cells = table.cells[other].str.rstrip("% ")
            point, comma = (cells.str.fullmatch(_WITH[mark]) for mark in ("point", "comma"))
            marks |= {"point"} if (point & ~comma).any() else set()
            marks |= {"comma"} if (comma & ~point).any() else set()
    marked = texts.str.contains("[.,]").to_numpy()
    example = texts.iloc[marked.argmax()]
    # 88, 460, 1.258 are counts, whatever the other columns say.
    like_counts = marks == {"point"} and "." in example and not marked.all()
    if len(marks) == 1 and not like_counts:
        return marks.pop()
    if not (table.separator == "\t" and marked.all() and "." in example):
        fault = f"could mean {quote(re.sub('[.,]', '', example))} or have decimals"
        table.refuse(marked, column, f"{fault}. Set {hint('decimal')}", "decimal")
    return "point"  # three decimals throughout, as programs print them
