"""The quantile levels in the names of columns: `q0.05`, `P95`, `5%`, `ARIMA-lo-90`."""

import re
from dataclasses import replace

import numpy as np

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Kind
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.messages import Question, listing, quote
from forecheck.readers.names import key
from forecheck.readers.options import advice, hint
from forecheck.readers.parsing.numbers import read_numbers
from forecheck.readers.parsing.value_columns import (
    NUMBER,
    POINT,
    SHORTFALL,
    VAR,
    ValueColumn,
    as_float,
    without,
    word,
)

_LEVEL = word(
    rf"(?P<side>lo|hi|lower|upper)[-_ ]?(?P<width>{NUMBER})%?"
    rf"|(?P<prefix>q|p|quantile|percentile|tau|level|var)[-_ =(]?"
    rf"(?P<number>{NUMBER}|0_\d+) ?(?P<sign>%)?"
    rf"|(?P<percent>{NUMBER}) ?%|x?(?P<fraction>0[.,]\d+)|(?P<median>median)"
)
_ANY_NUMBER = re.compile(rf"{NUMBER}(?=\D*$)")
_Matches = dict[ValueColumn, re.Match[str]]


def with_levels(table: CellTable, columns: list[ValueColumn], keep_all: bool) -> list[ValueColumn]:
    matches = _matches(table, columns)
    if not matches or (len(columns) > 1 and all(match["median"] for match in matches.values())):
        if table.options["wide"] == "level":
            raise ForecheckError(
                f"{table.name}: the names {listing(c.name for c in columns)} give no levels. List "
                f"one for each column with {hint('level', 'A,B,...')}.",
                option="level",
            )
        return columns
    widths = _bounds_give_widths(table, matches)
    numbers = [m["number"] for m in matches.values() if m["number"] and not m["sign"]]
    numbers += [m["width"] for m in matches.values() if m["side"] and not widths]
    scaled = _fractions(table, numbers)
    models = {without(match) for match in matches.values()}
    found, ends = list[ValueColumn](), list[ValueColumn]()
    for column in columns:
        if match := matches.get(column):
            level = _level(table, column.name, match, scaled, widths)
            guessed = not table.options["wide"] and _is_a_guess(match, matches)
            quantile = replace(column, kind=Kind.QUANTILE, level=level, guessed=guessed)
            (ends if level in (0, 1) else found).append(replace(quantile, model=without(match)))
        elif keep_all or column.model in models or key(column.model) in POINT | {"point_forecast"}:
            found.append(
                column if key(column.model) != "point_forecast" else replace(column, model="")
            )
        elif (mean := word("mean|point").search(column.model)) and without(mean) in models:
            found.append(replace(column, model=without(mean)))
    if ends:
        names = listing(column.name for column in ends)
        table.notes.add(f"Left out {names}, for the minimum or maximum (levels 0 and 1).", "ends")
        table.set_aside.update(column.name for column in ends)
    return found


def with_listed_levels(table: CellTable, columns: list[ValueColumn]) -> list[ValueColumn]:
    """The option `level` has one for each column, or for each number that the names share."""
    levels = table.options["level"]
    matches = _matches(table, columns)
    words = list(dict.fromkeys(match[0].lower() for match in matches.values()))
    if len(words) == len(levels):
        return [
            replace(
                c, model=without(m), kind=Kind.QUANTILE, level=levels[words.index(m[0].lower())]
            )
            for c, m in matches.items()
        ]
    if len(columns) != len(levels):
        raise ForecheckError(
            f"There are {len(levels)} levels for the columns {listing(c.name for c in columns)}. "
            f"Name one column for each with {hint('columns', 'forecast=A,B')}, or to test only "
            f"some levels, use {hint('where', 'level=A,B')}.",
            option="level",
        )
    return [
        replace(column, model="", kind=Kind.QUANTILE, level=level)
        for column, level in zip(columns, levels, strict=True)
    ]


def _matches(table: CellTable, columns: list[ValueColumn]) -> _Matches:
    matches = {}
    for column in columns:
        words = list(_LEVEL.finditer(column.model))
        if (
            not words
            and table.options["wide"] == "level"
            and (n := _ANY_NUMBER.search(column.model))
        ):
            words = list(_LEVEL.finditer(f"{without(n)} q{n[0]}"))
        if len(words) == 1 and not SHORTFALL.search(column.model):
            matches[column] = words[0]
    return {c: m for c, m in matches.items() if not (m["fraction"] and _runs_past_one(table, m))}


def _runs_past_one(table: CellTable, match: re.Match[str]) -> bool:
    """Beside `tv_1.5`, the number in `tv_0.5` is no level."""
    before, after = map(re.escape, (match.string[: match.start()], match.string[match.end() :]))
    numbers = (re.fullmatch(rf"{before}({NUMBER}){after}", name) for name in table.columns)
    return any(number and as_float(number[1]) > 1 for number in numbers)


def _bounds_give_widths(table: CellTable, matches: _Matches) -> bool:
    """An interval's bounds share its width. In `lower_5` and `upper_95` each has its own level."""
    lower, upper = (
        {m["width"] for m in matches.values() if m["side"] and _is_lower(m) == side}
        for side in (True, False)
    )
    apart = lower and upper and not lower & upper
    tails = apart and max(_share(text) for text in lower) < 0.5 < min(
        _share(text) for text in upper
    )
    return not (tails or table.options["wide"] == "level")


def _share(text: str) -> float:
    value = as_float(text)
    return (
        value if value < 1 else float(f"0.{text}") if re.fullmatch(r"\d{3,}", text) else value / 100
    )


def _is_lower(match: re.Match[str]) -> bool:
    return match["side"].lower().startswith("lo")


def _is_a_guess(match: re.Match[str], matches: _Matches) -> bool:
    """`Q1` can be a quarter, `P90` a chance of exceeding, and `ses_0.2` a model's parameter."""
    if match["side"]:
        return len({m["width"] for m in matches.values() if m["side"]}) == sum(
            bool(m["side"]) for m in matches.values()
        )
    if match["number"]:
        return len(match["prefix"]) == 1 and not match["sign"] and as_float(match["number"]) >= 1
    return bool(match["fraction"] and without(match))


def _fractions(table: CellTable, numbers: list[str]) -> dict[str, float]:
    """The levels that `0.05`, `5`, `05`, `2.5` and `975` stand for, judged together."""
    values = {text: as_float(text) for text in numbers}
    if len(values) > 1 and set(values) <= set("01234") and not table.options["wide"]:
        quartiles = ",".join(f"{int(text) / 4:g}" for text in values)
        other = f"; for quartiles, --level {quartiles}" * (set(values) <= set("123"))
        raise Question(
            f"{table.name}: it is not clear what the columns numbered {listing(values)} stand "
            f"for. For horizons, set {advice({'wide': 'horizon'})}; for models, --wide model; for "
            f"percentiles, --wide level{other}.",
            {"wide": "horizon"},
        )
    small = [value for value in values.values() if 0 < value < 1]
    if (small and max(values.values()) <= 1) or not values:
        return values
    if not all(100 - v in values.values() for v in small) and not table.options["wide"]:
        raise ForecheckError(
            f"{table.name}: it is not clear which levels the columns numbered {listing(values)} "
            f"stand for. List them with {hint('level', 'A,B,...')}.",
            option="level",
        )
    padded = all(len(text) == 3 for text in values) and 50 < max(values.values()) < 100
    percentiles = any(len(text) < 3 for text in values)
    return {
        text: float(f"0.{text}")
        if text.isdigit() and len(text) > 2 and not padded and not (text == "100" and percentiles)
        else value / 100
        for text, value in values.items()
    }


def _level(
    table: CellTable, name: str, match: re.Match[str], scaled: dict[str, float], widths: bool
) -> float:
    if match["side"] and widths:
        width = as_float(match["width"])
        half = width / (2 if width < 1 else 200)
        level = 0.5 - half if _is_lower(match) else 0.5 + half
    elif match["percent"] or match["sign"]:
        level = as_float(match["percent"] or match["number"]) / 100
    elif match["number"] or match["side"]:
        level = scaled[match["number"] or match["width"]]
    else:
        level = 0.5 if match["median"] else as_float(match["fraction"])
    if not 0 <= level <= 1:
        raise ForecheckError(f"{table.name}, column {quote(name)}: the level is outside (0, 1).")
    undecided = table.options["value_at_risk"] is None
    if (
        level > 0.5
        and VAR.search(name)
        and undecided
        and np.nanmedian(read_numbers(table, name)) < 0
    ):
        table.notes.assume("A negative VaR at 99% is the 0.01 quantile.", "negative_var")
        return 1 - level
    return level
