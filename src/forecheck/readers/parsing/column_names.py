"""What the names of a wide table's columns say: `ARIMA`, `h3`, `garch_5%_h1`."""

import re
from dataclasses import replace

from forecheck.core.forecasts import Kind
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.messages import Question, listing
from forecheck.readers.names import NAMES, key
from forecheck.readers.options import advice
from forecheck.readers.parsing.level_names import with_levels
from forecheck.readers.parsing.value_columns import (
    POINT,
    SHORTFALL,
    VAR,
    ValueColumn,
    without,
    word,
)

_HORIZON = word(
    r"(?:h|horizon|step|lead|t(?=\+))[ _=+.]?(-?\d+)|(\d+)[-_ ]?(?:steps?|days?|d)(?:[-_ ]ahead)?"
    r"|(\d+)[-_ ]?(?:[hwmqy]|hours?|weeks?|months?|quarters?|years?)[-_ ]ahead"
)
_NUMBERED = re.compile(r"(?:f|fc|forecast|yhat)_?(\d+)(?![\d.])", re.IGNORECASE)
_LAST_NUMBER = re.compile(r"(?<![\d.])(\d+)(?=[^\d%]*$)")
_BY_PRODUCT = re.compile(
    r"(.*_)?(errors?|err|resid|residuals?|se|std|sd|stderr|lower|upper|hits?|violations?"
    r"|exceptions?|breach|weight)"
)
_OUTCOME = {name for group in NAMES["observed"] for name in group}


def could_be_forecasts(names: list[str]) -> list[str]:
    """Without errors, bounds of no stated width, and the expected shortfall beside a VaR."""
    risk = any(map(VAR.search, names))
    return [
        n for n in names if not (_BY_PRODUCT.fullmatch(key(n)) or (risk and SHORTFALL.search(n)))
    ]


def split_horizon(name: str) -> tuple[str, int | None]:
    match = _HORIZON.search(name)
    return (without(match), int(match[1] or match[2] or match[3])) if match else (name, None)


def read_names(
    table: CellTable, columns: list[ValueColumn], *, horizons: bool, levels: bool, keep_all: bool
) -> list[ValueColumn]:
    """The forecasts among `columns`, each of which has its whole name for a model so far.

    `horizons` and `levels` say what to look for. Where some names give one, the others are
    taken for something else (a regressor, say) unless `keep_all`.
    """
    wide = table.options["wide"]
    if wide == "model" or not columns:
        return columns
    if horizons:
        columns = _with_horizons(table, columns, keep_all)
    if levels:
        columns = with_levels(table, columns, keep_all)
    if any(
        VAR.search(c.name) and c.kind == Kind.QUANTILE and (c.horizon or 1) > 1 and not c.observed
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
        replace(column, model="") if plain and key(column.model) in POINT else column
        for column in columns
    ]


def _with_horizons(
    table: CellTable, columns: list[ValueColumn], keep_all: bool
) -> list[ValueColumn]:
    wide = table.options["wide"]
    bare = {c.name: int(c.name) for c in columns if re.fullmatch(r"-?[0-9]{1,4}", c.name)}
    if bare and not wide and (min(bare.values()) > 1 or max(bare.values()) in (95, 99)):
        numbers = sorted(bare.values())
        likely = "level" if numbers[0] + numbers[-1] == 100 else "horizon"
        raise _either(table, list(bare), likely, "horizon" if likely == "level" else "level")
    if bare and wide != "level":
        return [ValueColumn(name, horizon=horizon) for name, horizon in bare.items()]
    found = [ValueColumn(c.name, *split_horizon(c.model)) for c in columns]
    found = [column for column in found if column.horizon is not None]
    if not found:
        return _by_number(table, columns)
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


def _by_number(table: CellTable, columns: list[ValueColumn]) -> list[ValueColumn]:
    """Names such as `f1` and `Q3` do not say that they number horizons."""
    numbered = [(column, match) for column in columns if (match := _NUMBERED.match(column.name))]
    prophet = table.find("ds") and table.find("yhat1")  # NeuralProphet
    if table.options["wide"] != "horizon" and not (prophet and numbered):
        short = {
            match[1]
            for _, match in numbered
            if re.fullmatch(r"f(c|orecast)?_?\d+", match.string.lower())
        }
        if len(short) > 1 and not table.options["wide"]:
            raise _either(table, [column.name for column, _ in numbered], "horizon", "model")
        return columns
    numbered = numbered or [(c, match) for c in columns if (match := _LAST_NUMBER.search(c.name))]
    if not numbered:
        return [ValueColumn(column.name, "", place) for place, column in enumerate(columns, 1)]
    stems = {without(match) for _, match in numbered}
    return [
        ValueColumn(column.name, without(match) * (len(stems) > 1), int(match[1]))
        for column, match in numbered
    ]


def _either(table: CellTable, names: list[str], likely: str, other: str) -> Question:
    return Question(
        f"{table.name}: the columns {listing(names)} could be {likely}s or {other}s. For "
        f"{likely}s, set {advice({'wide': likely})}; for {other}s, --wide {other}.",
        {"wide": likely},
    )
