"""Which column of expected shortfall goes with which Value-at-Risk."""

import re
from dataclasses import replace

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Kind
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import listing
from forecheck.readers.options import hint
from forecheck.readers.parsing.value_columns import SHORTFALL, ValueColumn, as_float

_MEASURE = re.compile(r"(?<![a-z])(var|q|quantile|forecast|predicted|value)(?![a-z])", re.I)


def with_shortfall(
    table: CellTable, layout: Layout, names: list[str], named: dict[str, list[str]]
) -> list[ValueColumn]:
    """The layout's forecasts, paired with those of the numeric columns `names` that fit."""
    tails = named.get("shortfall", [name for name in names if SHORTFALL.search(name)])
    levelled = "level" in layout.roles or bool(table.options["level"])
    others = [value for value in layout.values if value.name not in tails]
    quantiles = [v for v in others if v.kind == Kind.QUANTILE or (levelled and not v.kind)]
    quantiles = [value for value in quantiles if not (value.sd or value.variance)]
    if not others and tails and (levelled or any(re.search(r"\d", name) for name in tails)):
        raise ForecheckError(
            f"{table.name}: {listing(tails)} is expected shortfall, which can be tested only with "
            "the Value-at-Risk at its level. If it is a model, name it with "
            f"{hint('columns', 'shortfall=')}.",
            option="columns",
        )
    if named.get("shortfall"):
        if len(tails) != len(quantiles):
            raise ForecheckError(
                f"{table.name}: each shortfall needs one column of quantiles with a level, and "
                f"there are {len(quantiles)} for {listing(tails)}. Name them in the same order "
                f"with {hint('columns', 'forecast=A,B')}, and set {hint('level')} if need be.",
                option="columns",
            )
        pairs = dict(zip((value.name for value in quantiles), tails, strict=True))
    else:
        by_rest = {_rest(name): name for name in tails}
        pairs = {v.name: by_rest[_rest(v.name)] for v in quantiles if _rest(v.name) in by_rest}
        if len(quantiles) == 1 and _MEASURE.search(quantiles[0].name) and () in by_rest:
            pairs.setdefault(quantiles[0].name, by_rest[()])
    if table.options["transform"]:
        pairs = {}
    values = [value for value in layout.values if value.name not in pairs.values()]
    risk = any(_MEASURE.search(value.name) for value in quantiles)
    if lone := [name for name in tails if name not in pairs.values() and risk]:
        values = [value for value in values if value.name not in lone]
        table.set_aside.update(lone)
        table.notes.warn(
            f"the expected shortfall in {listing(lone)} was not tested: that needs the "
            "untransformed Value-at-Risk at the same level. Pair them with "
            f"{hint('columns', 'shortfall=NAME')}.",
            "shortfall_untested",
        )
    return [replace(value, shortfall=pairs.get(value.name)) for value in values]


def _rest(name: str) -> tuple[str | float, ...]:
    """A name without its measure: `garch_ES_97.5` and `garch VaR 2.5%` have the same."""
    rest = _MEASURE.sub(" ", SHORTFALL.sub(" ", name)).lower()
    words = re.findall(r"[^\W\d_]+\d*|\d*[.,]?\d+", rest)
    return tuple(word if word[0].isalpha() else _tail(word) for word in words)


def _tail(text: str) -> float:
    value = as_float(text)
    level = (
        value if value < 1 else float(f"0.{text}") if re.fullmatch(r"\d{3,}", text) else value / 100
    )
    return round(min(level, 1 - level), 9)
