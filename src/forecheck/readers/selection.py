"""The option `where`: keeping only some rows."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import listing, quote
from forecheck.readers.names import key
from forecheck.readers.options import hint

# These select among the forecasts as read, so they also work where no column holds them.
_AS_READ = ("horizon", "level", "model", "series")


def select_rows(
    table: CellTable, conditions: dict[str, list[str]]
) -> tuple[CellTable, dict[str, list[str]]]:
    """The rows that meet the conditions on the table's columns, and the other conditions."""
    others = {}
    for name, wanted in conditions.items():
        column = table.find(name)
        if column is None or key(name) in ("horizon", "level"):
            others[name] = wanted
        else:
            met = _meets(table.labels(column), wanted, f"{table.name}, column {quote(column)},")
            table = table.keep(met, f"whose {column} is not {listing(wanted)}")
    return table, others


def select_early(
    table: CellTable, layout: Layout, conditions: dict[str, list[str]], *, always: bool
) -> tuple[CellTable, dict[str, list[str]]]:
    """Apply conditions on horizons and levels to the cells, before any other row is judged.

    Other horizons tell what was known, so unless `always` they stay for now if they are whole.
    """
    others = dict(conditions)
    for name, wanted in conditions.items():
        if not (column := layout.roles.get(key(name))) or key(name) not in ("horizon", "level"):
            continue
        labels = table.labels(column)
        whole = labels.cat.categories.str.fullmatch(r"-?\d+(\.0*)?").all()
        if always or (key(name) == "horizon" and not whole):
            try:
                met = _meets(labels, wanted, "")
            except ForecheckError:  # It means the values as read.
                continue
            if key(name) == "horizon":
                layout.nowcasts = bool(labels.cat.categories.str.fullmatch(r"-\d+|0").any())
            table = table.keep(met, f"whose {column} is not {listing(wanted)}")
            del others[name]
    return table, others


def require_known(conditions: Iterable[str], table: CellTable) -> None:
    if unknown := [name for name in conditions if key(name) not in _AS_READ]:
        raise ForecheckError(
            f"{table.name} has no column {quote(unknown[0])} for {hint('where')}; "
            f"it has {listing(table.columns, 20)}.",
            option="where",
        )


def select_forecasts(
    rows: pd.DataFrame, conditions: dict[str, list[str]], table: CellTable
) -> pd.DataFrame:
    for name, wanted in conditions.items():
        met = _meets(rows[key(name)], wanted, f"{table.name}, among its {key(name)} values,")
        if not met.all():
            count = counted((~met).sum(), "forecast")
            table.notes.add(
                f"Left out {count} whose {key(name)} is not {listing(wanted)}.",
                "forecasts_left_out",
            )
        rows = rows[met]
    return rows


def _meets(values: pd.Series, wanted: list[str], place: str) -> np.ndarray:
    present = values.dropna().unique().tolist()
    spelled: dict[object, list[object]] = {}
    for value in present:
        spelled.setdefault(_plain(value), []).append(value)
    parts = [p for text in wanted for p in ([text] if _plain(text) in spelled else text.split(","))]
    if absent := [part for part in parts if _plain(part) not in spelled]:
        raise ForecheckError(
            f"{place} has no {quote(absent[0])}; it has {listing(sorted(present))}.", option="where"
        )
    return values.isin([value for part in parts for value in spelled[_plain(part)]]).to_numpy()


def _plain(value: object) -> object:
    """A config file turns `06` into 6, so numbers compare as numbers."""
    text = str(value).strip().casefold()
    try:
        number = round(float(text.removesuffix("%")) / (100 if text.endswith("%") else 1), 9)
    except ValueError:
        return text
    return number if np.isfinite(number) else text
