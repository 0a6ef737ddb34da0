"""Lower and upper bounds, as the quantiles that they are."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Kind
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import Question, listing
from forecheck.readers.names import key
from forecheck.readers.options import advice, hint
from forecheck.readers.parsing.column_names import split_horizon
from forecheck.readers.parsing.numbers import glance, read_numbers
from forecheck.readers.parsing.value_columns import NUMBER, POINT, ValueColumn, as_float, without

_SIDE = re.compile(
    r"(?<![a-z])(?:(?P<lower>lower|low|lo|lwr|lb|lcl)|upper|high|hi|upr|ub|ucl)(?![a-z])", re.I
)
_FILLER = re.compile(r"[-_ .]?(?<![a-z])(?:bound|limit|ci|pi|conf|interval)(?![a-z])", re.I)
_WIDTH_AFTER = re.compile(rf"[-_ .(]*({NUMBER})%?\)?(?![a-z\d])", re.I)
_WIDTH_BEFORE = re.compile(rf"(?<![a-z\d.])x?({NUMBER})[%.]?[-_ ]?$", re.I)
_WIDTH_COLUMNS = ("interval", "width", "coverage", "range", "interval_range", "confidence")


class Bound(NamedTuple):
    name: str
    side: int  # -1 or 1
    stem: str
    width: str  # as the name has it, or empty


def find_bounds(names: list[str], named: dict[str, list[str]]) -> list[Bound]:
    """The columns whose names, or the user, make them the two ends of an interval."""
    if "lower" in named or "upper" in named:
        sides = ((-1, named.get("lower", [])), (1, named.get("upper", [])))
        return [Bound(name, side, "", "") for side, chosen in sides for name in chosen]
    found = list(filter(None, map(_bound, names)))
    ends = {(bound.stem, bound.side, bool(bound.width)) for bound in found}
    return [bound for bound in found if (bound.stem, -bound.side, bool(bound.width)) in ends]


def plain_name(bound: Bound) -> str:
    """Of one with a width, as `level_names` reads it."""
    return f"{bound.stem} {'lower' if bound.side < 0 else 'upper'}_{bound.width}".strip()


def _bound(name: str) -> Bound | None:
    plain = _FILLER.sub("", re.sub(r"(?<=[a-z])(?=Lower|Upper|Bound)", "_", name))
    if not (sides := list(_SIDE.finditer(plain))):
        return None
    side = sides[-1]  # as in LowVol-lo-90
    before, after, width = plain[: side.start()], plain[side.end() :], ""
    if match := _WIDTH_AFTER.match(after):
        width, after = match[1], after[match.end() :]
    elif (match := _WIDTH_BEFORE.search(before)) and _is_a_usual_width(as_float(match[1])):
        width, before = match[1], before[: match.start()]
    stem = " ".join(filter(None, (part.strip("-_ .:/()[]") for part in (before, after))))
    return Bound(name, -1 if side["lower"] else 1, stem, width)


def _is_a_usual_width(number: float) -> bool:
    """And not the number of a model, as in `DNN 2 lower`."""
    return 0.5 <= number < 1 or 50 <= number < 100


def find_width_column(table: CellTable, layout: Layout) -> None:
    """A long table has a row for each width, and may call it the level."""
    columns = [c for c in layout.unused(table) if key(c) in _WIDTH_COLUMNS]
    for column in [*columns, *filter(None, [layout.roles.get("level")])]:
        values = glance(table, column)
        if values is None or len(np.unique(values)) > 30:
            continue
        if column in columns or np.nanmin(values) >= 0.5 or key(column) == "alpha":
            layout.roles = {role: name for role, name in layout.roles.items() if name != column}
            layout.roles["width"] = column
            return


def widths_in(table: CellTable, column: str) -> np.ndarray:
    values = read_numbers(table, column, mixed_percent=True)
    widths = 1 - values if key(column) == "alpha" else np.where(values < 1, values, values / 100)
    if (bad := ~((widths > 0) & (widths < 1))).any():
        table.refuse(bad, column, "is not the width of an interval, such as 80 or 0.8")
    return widths


def stated_width(table: CellTable) -> float | None:
    width = table.options["interval"]
    if width is not None and not (0 < width < 1 or 1 < width < 100):
        message = f"interval is a width between 0 and 100, as 80, not {width:g}."
        raise ForecheckError(message, option="interval")
    return width and (width if width < 1 else width / 100)


def with_intervals(
    table: CellTable, layout: Layout, bounds: list[Bound], horizons: bool
) -> list[ValueColumn]:
    """The layout's forecasts, and the `bounds` whose names give no width."""
    values, width = layout.values, stated_width(table)
    names = listing((bound.name for bound in bounds), 4)
    if not width and "width" not in layout.roles:
        answer = {"interval": layout.usual_width}
        way_out = f"Give the width that it was made for, as with {advice(answer)}."
        if not values:
            text = f"{table.name}: {names} bound an interval, and do not say how wide. {way_out}"
            raise Question(text, answer)
        table.set_aside.update(bound.name for bound in bounds)
        if not any(value.sd or value.variance for value in values):
            text = f"the interval in {names} was not tested, as its width is not known. {way_out}"
            table.notes.warn(text, "interval_untested", answer)
        return values
    models = {value.model for value in values}
    stems = {split_horizon(bound.stem)[0] if horizons else bound.stem for bound in bounds}
    found = []
    for bound in bounds:
        model, horizon = split_horizon(bound.stem) if horizons else (bound.stem, None)
        if len(stems) == 1 and len(models) <= 1:
            model = next(iter(models), "" if key(model) in POINT else model)
        level = width and round(0.5 + bound.side * width / 2, 9)
        side = 0 if width else bound.side
        found.append(ValueColumn(bound.name, model, horizon, Kind.QUANTILE, level, side=side))
    size = f"{100 * width:g}% " if width else ""
    table.notes.assume(f"{names} bound a central {size}interval.", "central_interval")
    return [*(replace(value, model=_owner(value.model, found)) for value in values), *found]


def _owner(model: str, bounds: list[ValueColumn]) -> str:
    """`arima_mean` belongs with `arima_lower`."""
    mean = re.search(r"[-_ .](mean|point|forecast|pred)$", model, re.I)
    return without(mean) if mean and without(mean) in {bound.model for bound in bounds} else model


def require_use_of_width(table: CellTable) -> None:
    raise ForecheckError(
        f"{table.name} has no bounds without a width for {hint('interval')}. Name them with "
        f"{hint('columns', 'lower=NAME')} and upper likewise.",
        option="interval",
    )
