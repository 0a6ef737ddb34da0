"""Columns that went unused, and look like forecasts, bounds or a spread."""

import numpy as np
import pandas as pd

from forecheck.readers.doubts.tails import FEWEST
from forecheck.readers.files.cell_table import UNNAMED, CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import Answer, listing, quote
from forecheck.readers.options import advice, hint
from forecheck.readers.parsing.numbers import glance
from forecheck.readers.parsing.value_columns import SHORTFALL, VAR, word

_STANDARD_ERROR = word("se|stderr|std[_ ]err(or)?")


def numbers_in(table: CellTable, names: list[str]) -> pd.DataFrame:
    found = {name: values for name in names if (values := glance(table, name)) is not None}
    return pd.DataFrame(found, index=table.cells.index)


def doubt_unused(known: pd.DataFrame, table: CellTable, layout: Layout) -> None:
    """`known` has a forecast's row for each row of the table."""
    used = list(dict.fromkeys(value.name for value in layout.values))
    spare = [c for c in layout.unused(table) if c not in table.set_aside and c != UNNAMED]
    if any(map(VAR.search, used)):  # It is paired once the VaR has a level.
        spare = [name for name in spare if not SHORTFALL.search(name)]
    unused = numbers_in(table, spare)
    if unused.empty or (tested := numbers_in(table, used[:50])).empty:
        return
    centre, points = tested.median(axis=1), known["level"].isna().all()
    names = _like_forecasts(unused, centre, known, points)
    errors = [name for name in unused if _STANDARD_ERROR.search(name) and unused[name].min() > 0]
    if errors and points and len(used) == 1 and "sd" not in table.options["columns"]:
        answer: Answer = {"columns": {"sd": errors[0]}}
        table.notes.warn(
            f"{quote(errors[0])} was not used. If it is the standard deviation of the forecast "
            f"error, set {advice(answer)}; if not, --columns sd=.",
            "untested_columns",
            answer,
        )
    if not names:
        return
    sides = np.sign(unused[names].sub(centre, axis=0)).mean().sort_values()
    if len(names) == 2 and points and sides.iloc[0] < -0.99 and sides.iloc[1] > 0.99:
        bounds = dict(zip(("lower", "upper"), sides.index, strict=True))
        answer = {"columns": bounds, "interval": layout.usual_width}
        way_out = f"For an interval, give the width that it was made for, as with {advice(answer)}"
    elif any(value.guessed and value.model for value in layout.values):
        way_out = f"If all the columns are models, set {advice({'wide': 'model'})}"
    elif points and len(used) + len(names) <= 5:
        way_out = f"To test all as models, set {advice({'columns': {'forecast': [*used, *names]}})}"
    else:
        way_out = f"Name all that should be with {hint('columns', 'forecast=A,B')}"
    subject = "looks like a forecast and was" if len(names) == 1 else "look like forecasts and were"
    table.notes.warn(f"{listing(names)} {subject} not tested. {way_out}.", "untested_columns")


def _like_forecasts(
    unused: pd.DataFrame, centre: pd.Series, known: pd.DataFrame, points: bool
) -> list[str]:
    """Those that move with the forecasts and lie near them, or that forecast as well."""
    observed, targets = known["observed"], known.groupby(["series", "date"]).ngroup()
    scale = (centre - observed).abs().mean() if observed.count() else centre.std() / 2
    revised, names = centre.groupby(targets).nunique().mean() > 1.5, []
    for name, values in unused.items():
        # Another release of the outcome has one value for a target, however often it is forecast.
        release = revised and values.groupby(targets).nunique().max() <= 1
        if release or (values == observed).mean() > 0.5:
            continue
        if values.count() >= FEWEST / 2 and values.nunique() > 2:
            with np.errstate(all="ignore"):
                near = values.corr(centre) > 0.5 and (values - centre).abs().mean() < 4 * scale
            as_good = points and (values - observed).abs().mean() <= 1.1 * scale
            names += [str(name)] * bool(near or as_good)
    return names
