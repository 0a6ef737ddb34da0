"""Several models' quantiles side by side, with what was known at each origin."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from forecheck.core.forecasts import Forecasts
from forecheck.core.histories import at_origin, outcomes_of
from forecheck.core.timeline import dates_spanned, spacing
from forecheck.families.coverage.coverage_errors import interval_hits


@dataclass(frozen=True)
class ModelGrid:
    """One series at one horizon. Arrays are [date], with NaN where a value is missing."""

    series: str
    horizon: int
    steps: int  # periods from the last known outcome to the target
    periods: np.ndarray
    outcomes: np.ndarray
    quantiles: dict[tuple[str, float], np.ndarray]  # by model and level
    conditioning: pd.DataFrame  # indexed by the target dates

    @property
    def overlap(self) -> int:
        return dates_spanned(self.steps, self.periods)

    @cached_property
    def known(self) -> np.ndarray:
        return self.conditioning.notna().all(axis=1).to_numpy()

    def has(self, model: str) -> bool:
        return any(name == model for name, _ in self.quantiles)

    def present(self, model: str, lower: float, upper: float) -> np.ndarray:
        return ~(np.isnan(self._end(model, lower)) | np.isnan(self._end(model, upper)))

    def hits(self, model: str, lower: float, upper: float) -> np.ndarray:
        return interval_hits(self.outcomes, self._end(model, lower), self._end(model, upper))

    def ties(self, model: str, lower: float, upper: float) -> np.ndarray:
        ends = self._end(model, lower), self._end(model, upper)
        return np.asarray(np.isclose(self.outcomes, ends, rtol=1e-12, atol=0).any(axis=0))

    def _end(self, model: str, level: float) -> np.ndarray:
        if (model, level) in self.quantiles:
            return self.quantiles[model, level]
        return np.full(len(self.outcomes), {0.0: -np.inf, 1.0: np.inf}.get(level, np.nan))


def model_grids(
    forecasts: Forecasts, table: pd.DataFrame, regressors: pd.DataFrame | None
) -> Iterator[ModelGrid]:
    """The grids of `table`, which holds those timed rows of `forecasts` that can be evaluated."""
    for _, rows in table.groupby("series"):
        series = rows["series"].iloc[0]
        source = forecasts.select(series=series)
        calendar, outcomes = source.timeline.calendar(series), outcomes_of(source, series)
        for _, cell in rows.groupby("horizon"):
            horizon = int(cell["horizon"].iloc[0])
            wide = cell.pivot(index="date", columns=["model", "level"], values="forecast")
            dates, periods = wide.index, calendar.number(wide.index)
            steps = cell.groupby("date")["steps"].max().to_numpy()
            if regressors is None:
                age = spacing(outcomes.index.to_numpy()) - 1  # none, if every period has a target
                name = "the last known outcome" if age or steps.max() > horizon else "the outcome"
                known = outcomes.reindex(periods - steps, method="ffill", tolerance=age)
                conditioning = known.to_frame(name)
            else:
                values = at_origin(source, regressors, series, horizon, dates)
                conditioning = pd.DataFrame(values, columns=regressors.columns)
            yield ModelGrid(
                series,
                horizon,
                int(steps.max()),
                periods,
                cell.groupby("date")["observed"].first().to_numpy(),
                dict(zip(wide.columns, wide.to_numpy().T, strict=True)),
                conditioning.set_axis(dates),
            )
