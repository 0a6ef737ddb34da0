"""The reading options, from which the command's flags and the config schema are built.

`forecheck --help` imports this, so it stays light.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, cast

from forecheck.core.errors import ForecheckError, require_choice

ROLES = ("date", "origin", "horizon", "level", "forecast", "observed", "series", "model")
TRANSFORMS = ("difference", "growth", "log_growth", "annualised_growth", "yearly_growth", "log")


@dataclass(frozen=True)
class Option:
    """One keyword of the readers. None has a default but `None`, and all take the flag's text.

    A `list` or `pairs` flag may be repeated. `pairs` are a mapping to one value or a list of
    them, or texts like `KEY=A,B`.
    """

    name: str
    type: Literal["text", "number", "integer", "list", "pairs"]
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
)

# The keywords of read_forecasts.
OPTIONS = (
    Option(
        "columns",
        "pairs",
        f"name a column, as observed=r_t; roles: {', '.join(ROLES)}",
        "ROLE=NAME",
    ),
    Option("level", "number", "the quantile level, where the file has none, as 0.025", "LEVEL"),
    Option("horizon", "integer", "the horizon, where the file has none (default: 1)", "N"),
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
        choices=(*TRANSFORMS, "negate", "none"),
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
    level: float | None
    horizon: int | None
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
    regressor_columns: list[str]
    regressor_transform: str | None


def hint(name: str, example: str | None = None) -> str:
    """Name an option in a message, for users of Python and of the command alike."""
    option = _BY_NAME[name]
    example = example or "|".join(option.choices or ()) or option.metavar
    return f"the option {name} ({option.flag} {example})"


def checked(**given: object) -> Options:
    return cast(Options, {name: _checked(o, given.get(name)) for name, o in _BY_NAME.items()})


def _checked(option: Option, value: object) -> object:
    if option.type == "pairs":
        return _pairs(option, value)
    if option.type == "list":
        return _texts(value)
    if value is None:
        return None
    if option.choices:
        require_choice(option.name, value, option.choices)
    if option.type == "text":
        return str(value)
    try:
        text = str(value).strip()
        if option.type == "integer":
            return int(text)
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        kind = "a whole number" if option.type == "integer" else "a number"
        column = hint("columns", f"{option.name}=NAME")
        raise ForecheckError(
            f"{option.name} must be {kind}, not {value!r}. To name a column, use {column}.",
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
