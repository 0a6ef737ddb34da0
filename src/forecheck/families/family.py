"""What a check needs to know about a family of tests, and what it hands to one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple, TypedDict, TypeVar

import pandas as pd

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.notes import Note
from forecheck.core.result import Result
from forecheck.families.ranges import Range

MANY_CASES = 100  # pairs of model and series; a check of more goes about it differently
MIN_DATES = 20  # the least that the regressions and the bootstrap take
Question = Literal["calibration", "efficiency"]
QUESTIONS: dict[Question, str] = {
    "calibration": "Are they calibrated?",
    "efficiency": "Could they have been better with what was known?",
}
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
    """What a result shows and what would mend it, in sentences. Either may be empty.

    `horizon` is where it shows most. A `small` fault is significant, but hardly worth mending.
    """

    shows: str = ""
    mend: str = ""
    horizon: int | None = None
    small: bool = False


class Brief(NamedTuple):
    """What a check keeps of a result. It is cheap enough to make for thousands of series."""

    model: str
    series: str
    statistic: float
    pvalue: float
    nobs: int
    dropped: int
    notes: tuple[Note, ...]
    answers: Mapping[Question, tuple[float, Finding]]
    cells: pd.DataFrame | Sequence[Any]  # or named tuples
    settings: Mapping[str, Any] = {}
    critical_values: Mapping[float, float] = {}
    statistic_is: str = ""
    curves: pd.DataFrame | None = None


@dataclass(frozen=True)
class Family(Generic[R]):
    """`run(forecasts, settings, earlier)` raises ForecheckError to be skipped, with the reason.

    `explain(result, size)` words a rejection at that size; a comparison is always explained.

    kinds: it is given the forecasts of all these kinds together.
    takes: `series` is one model's forecasts of one series, however ragged. `panel` is a group of
        their horizons that share most dates. `pool` is all series of one model, if `pools`
        says so of its rows. `models` is all forecasts, for a comparison, which never counts.
    question: the one that it answers, unless `split` gives a result for each.
    run_each: briefs of many series of one model at once, as `run` would give them. A series that
        it leaves out goes to `run`.
    weight: in the verdict, for each series.
    holds: the samples on which it counts, if not on all.
    headline: whether a verdict without it says little.
    beside: earlier families with the same purpose. Where one of them counts, this one does not.
    extends: a family that brings this one along, when it is named.
    bootstrap: whether the p-value has the floor 1 / (draws + 1).
    fits_lines: whether its cells hold the `intercept` and `slope` of outcomes on forecasts.
    needs_models: for one that takes `models`.
    describes: whether its result is worth showing even without a p-value.
    on_request: it runs only if it is named.
    asks: a question of its own, which the verdict answers whatever other tests find.
    rare: few files have its kind of forecast, so the others are not told that it was skipped.
    also_shows: the `test` of other results that its folder displays.
    """

    name: str
    title: str
    kinds: tuple[Kind, ...]
    takes: Literal["series", "panel", "pool", "models"]
    run: Callable[[Forecasts, Settings, Earlier], R]
    explain: Callable[[R, float], Finding]
    question: Question = "efficiency"
    split: Callable[[R], Mapping[Question, R]] | None = None
    run_each: Callable[[Forecasts, Settings], list[Brief]] | None = None
    weight: float = 1
    holds: Range | None = None
    pools: Callable[[pd.DataFrame], bool] | None = None
    headline: bool = False
    beside: tuple[str, ...] = ()
    extends: str | None = None
    bootstrap: bool = False
    fits_lines: bool = False
    also_shows: tuple[str, ...] = ()
    needs_models: int = 2
    needs_shortfall: bool = False
    describes: bool = False
    rare: bool = False
    on_request: bool = False
    asks: str = ""
    needs_dates: int = MIN_DATES
    needs_outcomes: bool = True
    needs_horizons: bool = False
    needs_regressors: bool = False

    def brief(self, result: R, size: float) -> Brief:
        answers = {}
        for question, part in (
            self.split(result) if self.split else {self.question: result}
        ).items():
            explained = part.pvalue <= size or self.takes == "models"
            answers[question] = part.pvalue, self.explain(part, size) if explained else Finding()
        shared = {name: getattr(result, name) for name in Brief._fields if name != "answers"}
        return Brief(**shared, answers=answers)
