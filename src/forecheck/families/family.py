"""What a check needs to know about a family of tests, and what it hands to one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, Literal, NamedTuple, TypedDict, TypeVar

import pandas as pd

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.result import Result

MIN_DATES = 20  # the least that the regressions and the bootstrap take
R = TypeVar("R", bound=Result)
Earlier = Mapping[str, Result]  # of other families on the same forecasts, by name


class Bootstrap(TypedDict, total=False):
    draws: int
    block_length: int | None
    seed: int


@dataclass(frozen=True, eq=False)
class Settings:
    """With no `tests`, every family that fits is run. Given `draws` are never raised.

    The delay is not here: it is on the timeline of the forecasts.
    """

    tests: tuple[str, ...] = ()
    size: float = 0.05
    draws: int | None = None
    block_length: int | None = None
    min_history: int | None = None
    benchmark: str | None = None
    seed: int = 0
    regressors: pd.DataFrame | None = None

    @property
    def bootstrap(self) -> Bootstrap:
        """The keywords that the bootstrap tests share. Each has its own default of draws."""
        shared = Bootstrap(block_length=self.block_length, seed=self.seed)
        return shared if self.draws is None else shared | Bootstrap(draws=self.draws)


class Finding(NamedTuple):
    """What a result shows and what would mend it, in sentences. Either may be empty."""

    shows: str = ""
    mend: str = ""


@dataclass(frozen=True)
class Family(Generic[R]):
    """`run(forecasts, settings, earlier)` raises ForecheckError to be skipped, with the reason.

    `explain(result, size)` words a rejection at that size; a comparison is always explained.

    kinds: it is given the forecasts of all these kinds together.
    takes: `series` is one model's forecasts of one series, however ragged. `panel` is a group of
        their horizons that share most dates. `models` is all forecasts, for a comparison, which
        never counts in the verdict.
    quality: what forecasts that it rejects are not.
    headline: whether a verdict without it says little.
    beside: a family with the same purpose. Where that one runs, this one does not count.
    extends: a family that brings this one along, when it is named and there are regressors.
    bootstrap: whether the p-value has the floor 1 / (draws + 1).
    fits_lines: whether its cells hold the `intercept` and `slope` of outcomes on forecasts.
    also_shows: the `test` of other results that its folder displays.
    """

    name: str
    title: str
    kinds: tuple[Kind, ...]
    takes: Literal["series", "panel", "models"]
    run: Callable[[Forecasts, Settings, Earlier], R]
    explain: Callable[[R, float], Finding]
    quality: Literal["calibrated", "optimal"] = "optimal"
    headline: bool = False
    beside: str | None = None
    extends: str | None = None
    bootstrap: bool = False
    fits_lines: bool = False
    also_shows: tuple[str, ...] = ()
    needs_dates: int = MIN_DATES
    needs_outcomes: bool = True
    needs_horizons: bool = False
    needs_regressors: bool = False
