"""What a check needs to know about a family of tests."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from forecheck.checking.settings import Settings

if TYPE_CHECKING:
    from forecheck.core.forecasts import Forecasts
    from forecheck.core.result import Result

MIN_DATES = 20  # the least that the regressions and the bootstrap take


class Finding(NamedTuple):
    """What a result shows and what would mend it, in sentences. Either may be empty."""

    shows: str = ""
    mend: str = ""


@dataclass(frozen=True)
class Family:
    """`run(forecasts, settings, earlier)` raises ForecheckError to be skipped, with the reason.

    `earlier` has the results of other families on the same forecasts, by name.
    `explain(result, size)` words a rejection at that size; a comparison is always explained.

    takes: `series` is one model's forecasts of one series, however ragged. `panel` is a group of
        their horizons that share most dates. `models` is all forecasts, for a comparison, which
        never counts in the verdict.
    beside: a family with the same purpose. Where that one runs, this one does not count.
    bootstrap: whether the p-value has the floor 1 / (draws + 1).
    """

    name: str
    title: str
    kind: Literal["quantile", "point"]
    takes: Literal["series", "panel", "models"]
    run: Callable[[Forecasts, Settings, dict[str, Any]], Result]
    explain: Callable[[Any, float], Finding]
    beside: str | None = None
    bootstrap: bool = False
    needs_dates: int = MIN_DATES
    needs_outcomes: bool = True
    needs_horizons: bool = False
    needs_regressors: bool = False
