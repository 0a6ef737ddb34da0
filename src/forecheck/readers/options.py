"""The reading options, from which the command's flags and the config schema are built.

`forecheck --help` imports this, so it stays light.
"""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, cast

from forecheck.core.errors import ForecheckError, require_choice

ROLES = ("date", "origin", "horizon", "level", "forecast", "observed", "series", "model", "sample")
SPREAD_ROLES = ("lower", "upper", "sd", "variance", "skew", "shortfall")
OUTCOME_ROLES = ("date", "observed", "series", "vintage")
TRANSFORMS = ("difference", "growth", "log_growth", "annualised_growth", "yearly_growth", "log")


@dataclass(frozen=True)
class Option:
    """One keyword of the readers. None has a default but `None`, and all take the flag's text.

    A `list` or `pairs` flag may be repeated. `pairs` are a mapping to one value or a list of
    them, or texts like `KEY=A,B`.
    """

    name: str
    type: Literal["text", "number", "numbers", "integer", "switch", "list", "pairs"]
    help: str
    metavar: str | None = None
    choices: tuple[str, ...] | None = None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def schema(self) -> dict[str, Any]:
        """The JSON schema of the option's value in a config file."""
        one = {"type": ["string", "number"]}
        several = {"anyOf": [one, {"type": "array", "items": one}]}
        shapes: dict[str, dict[str, Any]] = {
            "text": one,
            "numbers": several,
            "switch": {"type": "boolean"},
            "list": several,
            "pairs": {"type": "object", "additionalProperties": several},
        }
        shape = {"enum": list(self.choices)} if self.choices else shapes.get(self.type)
        return {"description": self.help, **(shape or {"type": self.type})}


# How a file is spelled. They settle only what a file leaves open, so one set serves all files.
FILE_OPTIONS = (
    Option("date_order", "text", "how to read 01/02/2020", choices=("dmy", "mdy")),
    Option("decimal", "text", "the decimal mark in 1,234 or 1.234", choices=("point", "comma")),
    Option("encoding", "text", "the code page of a file that is not Unicode, as cp1251", "NAME"),
    Option("sheet", "list", "the sheet of a workbook; a second names that of the outcomes", "NAME"),
    Option("timezone", "text", "of times that name none, as Europe/Berlin or +02:00", "ZONE"),
)

# The keywords of read_forecasts.
OPTIONS = (
    Option(
        "columns",
        "pairs",
        f"name a column, as observed=r_t; roles: {', '.join(ROLES + SPREAD_ROLES)}",
        "ROLE=NAME",
    ),
    Option(
        "outcome_columns",
        "pairs",
        f"the same for the file of outcomes; roles: {', '.join(OUTCOME_ROLES)}",
        "ROLE=NAME",
    ),
    Option(
        "wide",
        "text",
        "what several columns of forecasts stand for (default: by their names)",
        choices=("level", "horizon", "model", "sample"),
    ),
    Option(
        "level",
        "numbers",
        "the quantile level, where the file has none, as 0.025; or one for each column",
        "LEVEL",
    ),
    Option("interval", "number", "the width between lower and upper bounds, as 80", "WIDTH"),
    Option(
        "value_at_risk",
        "switch",
        "the forecasts are VaR of returns or profits: the lower tail, even if written as a "
        "positive loss or at the level 0.99",
    ),
    Option("horizon", "integer", "the horizon, where the file has none (default: 1)", "N"),
    Option(
        "issued_every",
        "text",
        "forecasts come in blocks: day, week, month, quarter, year, or a number of periods",
        "BLOCK",
    ),
    Option("shift", "integer", "the forecasts are for this many periods after their dates", "N"),
    Option("where", "pairs", "keep only these rows, as location=US or horizon=1,2", "COLUMN=VALUE"),
    Option(
        "frequency",
        "text",
        "the period that a horizon counts (default: the spacing of the dates)",
        choices=("hour", "day", "trading_day", "week", "month", "quarter", "year"),
    ),
    Option(
        "release", "text", "of outcomes with vintages: first, a number, or latest (default)", "N"
    ),
    Option(
        "aggregate",
        "text",
        "how finer outcomes make one period of the forecasts",
        choices=("mean", "sum", "last"),
    ),
    Option("transform", "text", "apply to forecasts and outcomes alike", choices=TRANSFORMS),
    Option(
        "outcome_transform",
        "text",
        "apply to the outcomes alone, to put them in the units of the forecasts",
        choices=(*TRANSFORMS, "negate", "square", "none"),
    ),
    *FILE_OPTIONS,
)

# The keywords of read_regressors, beside FILE_OPTIONS.
REGRESSOR_OPTIONS = (
    Option("regressor_columns", "list", "the regressors to use (default: all)", "NAME"),
    Option("regressor_transform", "text", "apply to the regressors", choices=TRANSFORMS),
)

_BY_NAME = {option.name: option for option in (*OPTIONS, *REGRESSOR_OPTIONS)}


class Options(TypedDict):
    """Every option, in one form whichever way it was given."""

    columns: dict[str, list[str]]
    outcome_columns: dict[str, list[str]]
    wide: str | None
    level: list[float]
    interval: float | None
    value_at_risk: bool | None
    horizon: int | None
    issued_every: str | None
    shift: int | None
    where: dict[str, list[str]]
    frequency: str | None
    release: str | None
    aggregate: str | None
    transform: str | None
    outcome_transform: str | None
    date_order: str | None
    decimal: str | None
    encoding: str | None
    sheet: list[str]
    timezone: str | None
    regressor_columns: list[str]
    regressor_transform: str | None


def hint(name: str, example: str | None = None) -> str:
    """Name an option in a message, for users of Python and of the command alike."""
    option = _BY_NAME[name]
    example = example or "|".join(option.choices or ()) or option.metavar
    return f"the option {name} ({option.flag} {example})"


def flags(options: Mapping[str, Any]) -> str:
    """Options as they are typed into a shell."""
    words = []
    for name, value in options.items():
        flag = _BY_NAME[name].flag
        if isinstance(value, bool):
            words.append(flag if value else f"--no-{flag[2:]}")
            continue
        texts = _texts(value)
        if isinstance(value, Mapping):
            texts = [f"{key}={text}" for key in value for text in _joined(_texts(value[key]))]
        elif _BY_NAME[name].type == "numbers":
            texts = [",".join(texts)] * bool(texts)
        words += [f"{flag}{'=' if t.startswith('-') else ' '}{shlex.quote(t)}" for t in texts]
    return " ".join(words)


def _joined(texts: list[str]) -> list[str]:
    return texts if any("," in text for text in texts) else [",".join(texts)]


def advice(options: Mapping[str, Any]) -> str:
    """Like `hint`, for options whose values are known."""
    return f"the option{'s' * (len(options) > 1)} {' and '.join(options)} ({flags(options)})"


def merged(options: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    both = {name: {**options.get(name, {}), **v} for name, v in more.items() if isinstance(v, dict)}
    return {**options, **more, **both}


def checked(**given: object) -> Options:
    return cast(Options, {name: _checked(o, given.get(name)) for name, o in _BY_NAME.items()})


def _checked(option: Option, value: object) -> object:
    if option.type == "pairs":
        return _pairs(option, value)
    if option.type == "list":
        return _texts(value)
    if option.type == "numbers":
        parts = [part for text in _texts(value) for part in text.split(",")]
        return [_number(option, part) for part in parts]
    if value is None:
        return None
    if option.type == "switch":
        if not isinstance(value, bool):
            message = f"{option.name} is True or False, not {value!r}."
            raise ForecheckError(message, option=option.name)
        return value
    if option.choices:
        require_choice(option.name, value, option.choices)
    return str(value) if option.type == "text" else _number(option, value)


def _number(option: Option, value: object) -> float:
    try:
        text = str(value).strip()
        if option.type == "integer":
            return int(text)
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        kind = "a whole number" if option.type == "integer" else "a number"
        column = f" To name a column, use {hint('columns', f'{option.name}=NAME')}."
        raise ForecheckError(
            f"{option.name} must be {kind}, not {value!r}.{column * (option.name in ROLES)}",
            option=option.name,
        ) from None


def _texts(value: object) -> list[str]:
    if value is None:
        return []
    several = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return [str(item) for item in several]


def _pairs(option: Option, value: object) -> dict[str, list[str]]:
    if isinstance(value, Mapping):
        return {str(key): _texts(item) for key, item in value.items()}
    pairs: dict[str, list[str]] = {}
    for text in _texts(value):
        key, equals, item = text.partition("=")
        if not equals:
            raise ForecheckError(
                f"{option.name} takes {option.metavar}, not {text!r}.", option=option.name
            )
        pairs.setdefault(key.strip(), []).append(item.strip())
    return pairs
