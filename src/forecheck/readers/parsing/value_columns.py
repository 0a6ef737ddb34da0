"""A column of forecasts, and the words that its name is made of."""

import re
from dataclasses import dataclass

from forecheck.core.forecasts import Kind
from forecheck.readers.names import NAMES

NUMBER = r"\d*[.,]?\d+"
POINT = {"mean", "point", *(name for group in NAMES["forecast"] for name in group)} - {"value"}
VAR = re.compile(r"(?<![a-z])var(?![a-z])", re.IGNORECASE)
SHORTFALL = re.compile(
    r"(?<![a-z])(es|cvar|tvar|etl|(expected[-_ .]?)?shortfall)(?![a-z])", re.IGNORECASE
)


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
    guessed: bool = False  # the name could as well mean something other than this level
    side: int = 0  # -1 or 1 for a bound whose width is in another column
    # Where `name` is the centre of a distribution, the columns of its other parameters.
    sd: str | None = None
    variance: str | None = None
    skew: str | None = None
    shortfall: str | None = None  # the column of the mean beyond this quantile
    sample: int | None = None  # the number of its draw

    @property
    def names_only_a_model(self) -> bool:
        return self.kind is None and self.horizon is None

    @property
    def columns(self) -> list[str]:
        return [
            c
            for c in (self.name, self.observed, self.sd, self.variance, self.skew, self.shortfall)
            if c
        ]


def word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_]|[.,]\d)", re.IGNORECASE)


def without(match: re.Match[str]) -> str:
    before, after = match.string[: match.start()], match.string[match.end() :]
    return " ".join(filter(None, (part.strip("-_ .:/()[]") for part in (before, after))))


def as_float(text: str) -> float:
    return float(re.sub("[,_]", ".", text))
