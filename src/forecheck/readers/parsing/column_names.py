"""What the names of a wide table's columns say: `q0.05`, `ARIMA-lo-90`, `h3`, `garch_5%_h1`."""

import re
from dataclasses import dataclass, replace

import numpy as np

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Kind
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.messages import listing, quote
from forecheck.readers.names import NAMES, key
from forecheck.readers.options import hint
from forecheck.readers.parsing.numbers import read_numbers


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_]|[.,]\d)", re.IGNORECASE)


_N = r"\d*[.,]?\d+"
_HORIZON = _word(
    r"(?:h|horizon|step|lead|t(?=\+))[ _=+]?(-?\d+)|(\d+)[-_ ]?(?:steps?|days?|d)(?:[-_ ]ahead)?"
)
_LEVEL = _word(
    rf"(?P<side>lo|hi|lower|upper)[-_ ]?(?P<width>{_N})%?"
    rf"|(?P<prefix>q|p|quantile|percentile|tau|level|var)[-_ =(]?"
    rf"(?P<number>{_N}|0_\d+) ?(?P<sign>%)?"
    rf"|(?P<percent>{_N}) ?%|x?(?P<fraction>0[.,]\d+)|(?P<median>median)"
)
_POINT = {"mean", "point", *(name for group in NAMES["forecast"] for name in group)} - {"value"}
_VAR = re.compile(r"(?<![a-z])var(?![a-z])", re.IGNORECASE)
_SHORTFALL = re.compile(r"(?<![a-z])(es|cvar|shortfall)(?![a-z])", re.IGNORECASE)
_BY_PRODUCT = re.compile(
    r"(.*_)?(errors?|err|resid|residuals?|se|std|sd|stderr|lower|upper|hits?|violations?"
    r"|exceptions?|breach|weight)"
)
_OUTCOME = {name for group in NAMES["observed"] for name in group}


@dataclass(frozen=True)
class ValueColumn:
    """A column of forecasts, with what its name says of them."""

    name: str
    model: str = ""
    horizon: int | None = None
    kind: Kind | None = None  # None where the name does not say
    level: float | None = None  # of a quantile
    series: str = ""
    observed: str | None = None  # a column of outcomes for this horizon alone

    @property
    def names_only_a_model(self) -> bool:
        return self.kind is None and self.horizon is None


def could_be_forecasts(names: list[str]) -> list[str]:
    """Without errors, bounds of no stated width, and the expected shortfall beside a VaR."""
    risk = any(map(_VAR.search, names))
    return [
        n for n in names if not (_BY_PRODUCT.fullmatch(key(n)) or (risk and _SHORTFALL.search(n)))
    ]


def read_names(
    table: CellTable, names: list[str], *, horizons: bool, levels: bool, keep_all: bool
) -> list[ValueColumn]:
    """The columns of forecasts among `names`.

    `horizons` and `levels` say what to look for. Where some names give one, the others are
    taken for something else (a regressor, say) unless `keep_all`.
    """
    columns = [ValueColumn(name, name) for name in names]
    if horizons:
        columns = _with_horizons(table, columns, keep_all)
    if levels:
        columns = _with_levels(table, columns, keep_all)
    if any(
        _VAR.search(c.name) and c.kind == Kind.QUANTILE and (c.horizon or 1) > 1 and not c.observed
        for c in columns
    ):
        table.notes.warn(
            "VaR over several days is compared with the outcome of its last day. If it is "
            "for the sum of the days, give each horizon its own outcomes, as in `observed_h10`.",
            "multi_day_var",
        )
    alone = len({column.model for column in columns} - {""}) == 1
    plain = alone or any(not column.model for column in columns)
    return [
        replace(column, model="") if plain and key(column.model) in _POINT else column
        for column in columns
    ]


def _without(match: re.Match[str]) -> str:
    before, after = match.string[: match.start()], match.string[match.end() :]
    return " ".join(filter(None, (part.strip("-_ .:/()[]") for part in (before, after))))


def _with_horizons(
    table: CellTable, columns: list[ValueColumn], keep_all: bool
) -> list[ValueColumn]:
    bare = {c.name: int(c.name) for c in columns if re.fullmatch(r"-?[0-9]{1,4}", c.name)}
    if bare and (min(bare.values()) > 1 or max(bare.values()) in (95, 99)):
        raise ForecheckError(
            f"{table.name}: the columns {listing(bare)} could be horizons or percentiles. "
            "Rename them, as h5 or 5%."
        )
    if bare:
        return [ValueColumn(name, horizon=horizon) for name, horizon in bare.items()]
    found = [
        ValueColumn(column.name, _without(match), int(match[1] or match[2]))
        for column in columns
        if (match := _HORIZON.search(column.name))
    ]
    if not found:
        numbered = [c.name for c in columns if re.fullmatch(r"(f|fc|forecast)_?\d+", key(c.name))]
        if len(numbered) > 1:
            raise ForecheckError(
                f"{table.name}: the columns {listing(numbered)} could be horizons or models. "
                f"Rename horizons as h1, h2; for models, set {hint('horizon', '1')}."
            )
        return columns
    if all((column.horizon or 0) < 0 for column in found):  # a hyphen, as in h-1, h-2
        found = [replace(column, horizon=-(column.horizon or 0)) for column in found]
    if len(found) < len(columns) and (keep_all or len({c.horizon for c in found}) == 1):
        return columns  # part of a model's name, as in HS-250d
    outcomes = {c.horizon: c.name for c in found if key(c.model) in _OUTCOME}
    return [
        replace(column, observed=outcomes.get(column.horizon))
        for column in found
        if column.name not in outcomes.values()
    ]


def _with_levels(table: CellTable, columns: list[ValueColumn], keep_all: bool) -> list[ValueColumn]:
    matches = {
        column: words[0]
        for column in columns
        if len(words := list(_LEVEL.finditer(column.model))) == 1
    }
    matches = {c: match for c, match in matches.items() if not _SHORTFALL.search(c.model)}
    if not matches or (len(columns) > 1 and all(match["median"] for match in matches.values())):
        return columns
    numbers = [m["number"] for m in matches.values() if m["number"] and not m["sign"]]
    scaled = _fractions(table, numbers)
    models = {_without(match) for match in matches.values()}
    found = []
    for column in columns:
        if match := matches.get(column):
            level = _level(table, column.name, match, scaled)
            found.append(replace(column, model=_without(match), kind=Kind.QUANTILE, level=level))
        elif keep_all or column.model in models or key(column.model) in _POINT:
            found.append(column)
        elif (mean := _word("mean|point").search(column.model)) and _without(mean) in models:
            found.append(replace(column, model=_without(mean)))
    return found


def _float(text: str) -> float:
    return float(re.sub("[,_]", ".", text))


def _fractions(table: CellTable, numbers: list[str]) -> dict[str, float]:
    """The levels that `0.05`, `5`, `05`, `2.5` and `975` stand for, judged together."""
    values = {text: _float(text) for text in numbers}
    small = [value for value in values.values() if value < 1]
    mixed = 0 < len(small) < len(values) and not all(100 - v in values.values() for v in small)
    if mixed or (len(values) > 1 and set(values) <= set("01234")):
        raise ForecheckError(
            f"{table.name}: it is not clear which levels or horizons the columns numbered "
            f"{listing(values)} stand for. Rename them, as q0.05, 5% or h1."
        )
    if len(small) == len(values):
        return values
    padded = all(len(text) == 3 for text in values) and 50 < max(values.values()) < 100
    return {
        text: float(f"0.{text}") if text.isdigit() and len(text) > 2 and not padded else value / 100
        for text, value in values.items()
    }


def _level(table: CellTable, name: str, match: re.Match[str], scaled: dict[str, float]) -> float:
    if match["side"]:
        width = _float(match["width"])
        half = width / (2 if width < 1 else 200)
        level = 0.5 - half if match["side"].lower().startswith("lo") else 0.5 + half
    elif match["percent"] or match["sign"]:
        level = _float(match["percent"] or match["number"]) / 100
    elif match["number"]:
        level = scaled[match["number"]]
    else:
        level = 0.5 if match["median"] else _float(match["fraction"])
    if not 0 < level < 1:
        raise ForecheckError(f"{table.name}, column {quote(name)}: the level is outside (0, 1).")
    if level > 0.5 and _VAR.search(name):
        if np.nanmedian(read_numbers(table, name)) < 0:
            table.notes.add(
                "A negative VaR at 99% is the 0.01 quantile, and was read so.", "negative_var"
            )
            return 1 - level
        if table.options["outcome_transform"] is None:
            table.notes.warn(
                "VaR is positive and was read as an upper quantile of the outcome. If "
                f"outcomes are returns and not losses, set {hint('outcome_transform', 'negate')}.",
                "positive_var",
            )
    return level
