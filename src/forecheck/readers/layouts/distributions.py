"""Forecasts given by their parameters: a mean and a deviation, or a fan chart's three numbers."""

from dataclasses import replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Kind
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.intervals import stated_width
from forecheck.readers.messages import listing, quote
from forecheck.readers.names import key
from forecheck.readers.options import hint
from forecheck.readers.parsing.column_names import split_horizon
from forecheck.readers.parsing.numbers import glance, read_numbers
from forecheck.readers.parsing.value_columns import POINT, ValueColumn, without, word

LEVELS = (0.1, 0.5, 0.9)
_CENTRE = word("mean|mu|loc|mode")
_PARAMETERS = {
    "sd": word(
        "sd|std|stdev|stddev|std[_ ]dev|standard[_ ]deviation|sigma|scale|uncertainty|spread"
    ),
    "variance": word("variance|sigma2"),
    "skew": word("skew|skewness"),
}


class Distribution(NamedTuple):
    centre: str
    model: str
    horizon: int | None
    parameters: dict[str, str]  # the columns of sd or variance, and perhaps skew
    others: tuple[str, ...] = ()  # columns that follow from these

    @property
    def columns(self) -> list[str]:
        return [self.centre, *self.parameters.values(), *self.others]


def find_distributions(
    table: CellTable, names: list[str], named: dict[str, list[str]], horizons: bool
) -> list[Distribution]:
    """Among the numeric columns `names`."""
    if any(role in named for role in ("sd", "variance")):
        return _named(table, names, named)
    parts: dict[tuple[str, int | None], dict[str, str]] = {}
    for name in names:
        label, horizon = split_horizon(name) if horizons else (name, None)
        role, match = next(
            ((r, m) for r, p in _PARAMETERS.items() if (m := p.search(label))), ("", None)
        )
        if not match and (match := _CENTRE.search(label) or word("median").search(label)):
            role = {"mu": "mean", "loc": "mean"}.get(match[0].lower(), match[0].lower())
        stem = without(match) if match else label
        parts.setdefault(("" if key(stem) in POINT else stem, horizon), {})[role or "point"] = name
    found = []
    for (model, horizon), own in parts.items():
        spread = next((role for role in ("sd", "variance") if role in own), None)
        values = glance(table, own[spread]) if spread else None
        if not spread or values is None or not np.nanmin(values) >= 0:
            continue
        parameters: dict[str, str] = {spread: own[spread]}
        if "mode" in own and "skew" in own:
            others = tuple(own[role] for role in ("mean", "median") if role in own)
            parameters["skew"] = own["skew"]
            found.append(Distribution(own["mode"], model, horizon, parameters, others))
            _compare_with_mean(table, own)
        # With a level of its own, a column called `forecast` is that quantile and no centre.
        elif centre := own.get("mean") or (not table.options["level"] and own.get("point")):
            found.append(Distribution(centre, model, horizon, parameters))
    return found


def _named(table: CellTable, names: list[str], named: dict[str, list[str]]) -> list[Distribution]:
    parameters = {role: named[role][0] for role in _PARAMETERS if named.get(role)}
    if not parameters.keys() & {"sd", "variance"}:
        return []
    rest = [name for name in names if name not in parameters.values()]
    wanted = word("mode") if "skew" in parameters else _CENTRE
    likely = [name for name in rest if wanted.search(name)] or [n for n in rest if key(n) in POINT]
    if len(centres := named.get("forecast") or likely or rest) != 1:
        raise ForecheckError(
            f"{table.name}: a distribution has one centre, and it could be {listing(centres)}. "
            f"Name it with {hint('columns', 'forecast=NAME')}.",
            option="columns",
        )
    return [Distribution(centres[0], "", None, parameters)]


def _compare_with_mean(table: CellTable, columns: dict[str, str]) -> None:
    if "mean" not in columns:
        return
    mean, mode, skew = (read_numbers(table, columns[role]) for role in ("mean", "mode", "skew"))
    if np.nanmean(abs(mean - mode - skew)) > 0.3 * np.nanmean(abs(skew)) + 0.01:
        table.notes.warn(
            f"{quote(columns['skew'])} was read as the mean less the mode, and the column "
            f"{quote(columns['mean'])} does not bear that out. Write the skew in that way.",
            "other_skew",
        )


def as_quantiles(table: CellTable, distributions: list[Distribution]) -> list[ValueColumn]:
    """The mean of each, and its quantiles at the levels asked for."""
    width = stated_width(table)
    around = width and [round(0.5 - width / 2, 9), 0.5, round(0.5 + width / 2, 9)]
    levels, found = table.options["level"] or around or LEVELS, []
    for centre, model, horizon, parameters, others in distributions:
        sd, variance, skew = map(parameters.get, _PARAMETERS)
        mean = ValueColumn(
            centre, model, horizon, Kind.MEAN, np.nan, sd=sd, variance=variance, skew=skew
        )
        found += [mean, *(replace(mean, kind=Kind.QUANTILE, level=level) for level in levels)]
        table.set_aside.update(others)
    first = distributions[0]
    spread = next(role for role in first.parameters if role != "skew")
    centre, size = quote(first.centre), quote(first.parameters[spread])
    if "skew" in first.parameters:
        text = (
            f"The fan is a two-piece normal with the mode {centre} and the uncertainty {size}, "
            f"whose mean less its mode is {quote(first.parameters['skew'])}."
        )
    else:
        noun = "variance" if spread == "variance" else "standard deviation"
        text = (
            f"The forecast is a normal distribution with the mean {centre} and the {noun} {size}."
        )
    table.notes.assume(text, "distribution")
    return found


def values_of(table: CellTable, column: ValueColumn) -> np.ndarray:
    """The forecasts that a column stands for. A quantile may be infinite."""
    spread = column.sd or column.variance
    centre = read_numbers(table, column.name, infinite=not spread and column.kind == Kind.QUANTILE)
    if not spread:
        return centre
    size = read_numbers(table, spread)
    if (size < 0).any():
        table.refuse(size < 0, spread, "is negative, and so no spread of a distribution")
    skew = read_numbers(table, column.skew) if column.skew else np.zeros(len(size))
    if column.kind == Kind.MEAN:
        return centre + skew
    return centre + two_piece_quantile(column.level or 0, size if column.sd else size**0.5, skew)


def two_piece_quantile(level: float, uncertainty: np.ndarray, skew: np.ndarray) -> np.ndarray:
    """Less the mode, in the Bank of England's terms (Britton, Fisher and Whitley 1998).

    The halves' deviations a and b solve 1/a² + 1/b² = 2/uncertainty² and b - a = skew √(π/2).
    """
    if not skew.any():
        return uncertainty * NormalDist().inv_cdf(level)
    from scipy.special import ndtri

    gap = skew * np.sqrt(np.pi / 2)
    product = uncertainty * (uncertainty + np.sqrt(uncertainty**2 + 2 * gap**2)) / 2
    both = np.sqrt(gap**2 + 4 * product)
    left, right = (both - gap) / 2, (both + gap) / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        below = left * ndtri(level * both / (2 * left))
        above = -right * ndtri((1 - level) * both / (2 * right))
    return np.where(both == 0, 0, np.where(level * both <= left, below, above))
