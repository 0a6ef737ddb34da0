"""Several models' quantiles side by side, with what was known at each origin."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from forecheck.evaluation.histories import steps_ahead
from forecheck.forecasts import Forecasts
from forecheck.numerics.coverage_errors import interval_hits
from forecheck.panels import Panel
from forecheck.periods import Calendar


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

    @cached_property
    def known(self) -> np.ndarray:
        return self.conditioning.notna().all(axis=1).to_numpy()

    def has(self, model: str) -> bool:
        return any(name == model for name, _ in self.quantiles)

    def present(self, model: str, lower: float, upper: float) -> np.ndarray:
        return ~(np.isnan(self._end(model, lower)) | np.isnan(self._end(model, upper)))

    def hits(self, model: str, lower: float, upper: float) -> np.ndarray:
        return interval_hits(self.outcomes, self._end(model, lower), self._end(model, upper))

    def _end(self, model: str, level: float) -> np.ndarray:
        if (model, level) in self.quantiles:
            return self.quantiles[model, level]
        return np.full(len(self.outcomes), {0.0: -np.inf, 1.0: np.inf}.get(level, np.nan))


def model_grids(
    forecasts: Forecasts, table: pd.DataFrame, conditioning: pd.DataFrame | None
) -> Iterator[ModelGrid]:
    """The grids of `table`, which holds those rows of `forecasts` that can be evaluated."""
    for _, rows in table.groupby("series"):
        series = rows["series"].iloc[0]
        source = forecasts.select(series=series)
        whole = source.to_frame()
        outcomes = whole.groupby("date")["observed"].first()
        calendar = Calendar(outcomes.index)
        ahead = steps_ahead(whole)[1]
        # Whoever forecasts the origin's own period, or earlier ones, has not seen their outcomes.
        ahead = ahead + max(1 - ahead.min(), 0)
        steps_of = pd.Series(ahead).groupby([whole["horizon"], whole["date"]]).max()
        for _, cell in rows.groupby("horizon"):
            horizon = int(cell["horizon"].iloc[0])
            wide = cell.pivot(index="date", columns=["model", "level"], values="forecast")
            dates, periods = wide.index, calendar.number(wide.index)
            steps = steps_of.loc[horizon].loc[dates].to_numpy()
            if conditioning is None:
                name = "the last known outcome" if steps.max() > horizon else "the outcome"
                by_period = outcomes.set_axis(calendar.number(outcomes.index))
                known = by_period.reindex(periods - steps).to_frame(name)
            else:
                values = target_panel(source, dates).at_origin(conditioning, series, horizon)
                known = pd.DataFrame(values, columns=conditioning.columns)
            yield ModelGrid(
                series,
                horizon,
                int(steps.max()),
                periods,
                cell.groupby("date")["observed"].first().to_numpy(),
                dict(zip(wide.columns, wide.to_numpy().T, strict=True)),
                known.set_axis(dates),
            )


def target_panel(source: Forecasts, dates: pd.Index) -> Panel:
    """A panel of no cells, which serves to look values up at the origins of `dates`."""
    nothing = np.empty((len(dates), 0))
    return Panel(source.models[0], dates, pd.DataFrame(), nothing, nothing, 0, source)
