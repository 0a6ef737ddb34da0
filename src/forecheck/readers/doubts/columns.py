"""Columns that were taken for rival models, and are none."""

import re

import numpy as np
import pandas as pd

from forecheck.readers.doubts.tails import FEWEST
from forecheck.readers.doubts.unused import doubt_unused, numbers_in
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import Answer, listing, quote
from forecheck.readers.options import advice, flags

_MOST_ROWS = 5000
_MANY = 15
_ALWAYS = 0.995


def doubt_columns(rows: pd.DataFrame, table: CellTable, layout: Layout) -> None:
    options = table.options
    if options["wide"] or options["transform"] or layout.fixed_columns:
        return
    table = table.keep(np.arange(len(table.cells)) < _MOST_ROWS)
    known = rows[rows["row"].isin(table.cells.index)].drop_duplicates("row").set_index("row")
    known = known.reindex(table.cells.index)
    models = [value.name for value in layout.values if value.names_only_a_model]
    if len(models) > 1 and layout.homemade and "level" not in layout.roles:
        wide = numbers_in(table, models)
        if not _doubt_draws(models, table) and not _doubt_spread(wide, known["observed"], table):
            _doubt_rivals(wide, table, layout)
    if "forecast" not in options["columns"]:
        doubt_unused(known, table, layout)


def _doubt_draws(models: list[str], table: CellTable) -> bool:
    if len(models) < _MANY or len({re.sub(r"\d+$", "#", name) for name in models}) > 1:
        return False
    answer = {"wide": "sample"}
    table.notes.warn(
        f"{listing(models, 3)} were read as models. If they are random draws, set "
        f"{advice(answer)}; if not, --wide model.",
        "like_draws",
        answer,
    )
    return True


def _doubt_spread(wide: pd.DataFrame, observed: pd.Series, table: CellTable) -> bool:
    """One of two columns is positive, is about as large as the other's errors, and is far off."""
    if wide.shape[1] != 2 or observed.count() < FEWEST or table.options["level"]:
        return False
    errors = wide.sub(observed, axis=0).pow(2).mean().pow(0.5).sort_values()
    centre, other = errors.index
    sized = 0.2 < wide[other].mean() / max(errors[centre], 1e-300) < 5 and wide[other].min() > 0
    if not (sized and errors[other] > 3 * errors[centre]):
        return False
    role, rival = ("variance", "sd") if "var" in other.lower() else ("sd", "variance")
    answer = {"columns": {"forecast": centre, role: other}}
    table.notes.warn(
        f"{quote(other)} was read as a model, but is of the size of the errors of {quote(centre)}. "
        f"If it is their spread, set {advice(answer)}, or {rival} for {role}; if not, --wide "
        "model.",
        "like_spread",
        answer,
    )
    return True


def _doubt_rivals(wide: pd.DataFrame, table: CellTable, layout: Layout) -> None:
    """Rivals cross. Quantiles and bounds keep their order."""
    wide = wide.dropna()
    if len(wide) < FEWEST:
        return
    wide = wide[wide.mean().sort_values().index]
    gaps = np.diff(wide.to_numpy(), axis=1)
    ordered = ((gaps >= 0).mean(axis=0) >= _ALWAYS) & ((gaps > 0).mean(axis=0) > 0.5)
    # Two of many can keep their order by chance, but not lie outside all others as well.
    if not (ordered.all() or (ordered[0] and ordered[-1] and _outermost(wide))):
        return
    names = list(wide) if ordered.all() else [wide.columns[0], wide.columns[-1]]
    answer: Answer = {}
    if len(names) <= 3 and not table.options["level"]:
        answer = {
            "columns": {"lower": names[0], "upper": names[-1]},
            "interval": layout.usual_width,
        }
    bounds = (
        f"For an interval, give its width: for {layout.usual_width}%, {advice(answer)}. "
        if answer
        else ""
    )
    columns = flags({"columns": {"forecast": names}})
    table.notes.warn(
        f"{listing(names)} were read as rival models, but always lie in that order. {bounds}For "
        f"quantiles, set {columns} and their levels with --level A,B,...; for horizons, --wide "
        "horizon; for models, --wide model.",
        "ordered_columns",
        answer,
    )


def _outermost(wide: pd.DataFrame) -> bool:
    ends = wide.iloc[:, 0] <= wide.min(axis=1), wide.iloc[:, -1] >= wide.max(axis=1)
    return all(end.mean() >= _ALWAYS for end in ends)
