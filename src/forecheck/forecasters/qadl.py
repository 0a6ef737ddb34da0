"""Direct quantile forecasts from a series' own past and from predictors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecheck.core.calendar import Calendar, Date, as_dates, show_date
from forecheck.core.errors import ForecheckError, either, require_count
from forecheck.core.forecasts import Forecasts
from forecheck.core.frames import Frame, numeric_frame
from forecheck.core.notes import Note
from forecheck.forecasters.schemes import Scheme, grid, history, horizon_rows, windows
from forecheck.numerics.quantile.regression import window_regressions


def qadl_forecasts(
    series: ArrayLike | Frame,
    regressors: Frame | None = None,
    *,
    first_target: Date,
    horizons: Sequence[int] = (1, 2, 3, 4),
    levels: Sequence[float] = (0.1, 0.25, 0.5),
    lags: int = 1,
    scheme: Scheme = "recursive",
    predictors: Frame | None = None,
) -> Forecasts:
    """Out-of-sample quantiles of `series` from the date `first_target` on.

    For each horizon h and level, the quantile regression

        y[t] on 1, y[t-h], ..., y[t-h-lags+1], regressors[t-h]

    is fitted on the outcomes up to the origin (Galvao, Montes-Rojas and Park, 2013). The `scheme`
    uses all of them, or as many as the first origin had, or only those of the first origin.
    Without regressors this is a quantile autoregression, and the model is named QAR.

    Lags count by the calendar. A pair with a missing value is left out of the fits, a forecast
    whose origin has one is missing, and the notes say so. `predictors` is an earlier name for
    `regressors`.

    >>> import forecheck as fc, numpy as np
    >>> fc.qadl_forecasts(np.random.default_rng(0).standard_normal(100), first_target=60)
    <Forecasts: 40 dates, 1 models, 1 series, 4 horizons, 3 levels>
    """
    outcome, (steps, shares) = history(series, "series", holes=True), grid(horizons, levels)
    dates, values = outcome.index, outcome.to_numpy()
    first = as_dates([first_target], "first_target")
    if not len(dates) or first.dtype != dates.dtype or first[0] > dates[-1]:
        raise ForecheckError(f"{outcome.name} has no date from first_target {first_target!r} on.")
    calendar, targets = Calendar(dates), dates >= first[0]
    periods = calendar.number(dates)
    own = outcome.set_axis(periods)
    extra = _by_period(either(regressors=regressors, predictors=predictors), calendar, dates)

    frames, gaps, pairs_lost = [], 0, 0
    for horizon in steps:
        lagged = [
            own.reindex(periods - horizon - lag) for lag in range(require_count("lags", lags))
        ]
        design = np.column_stack([np.ones(len(dates)), *lagged, extra.reindex(periods - horizon)])
        usable = ~np.isnan(design).any(axis=1) & ~np.isnan(values)
        known = np.searchsorted(periods[usable], periods[targets] - horizon, side="right")
        if known[0] < (needed := 5 * design.shape[1]):
            raise ForecheckError(
                f"Too few dates: the first forecast of {outcome.name}, for "
                f"{show_date(dates[targets][0])} at horizon {horizon}, has {known[0]} complete "
                f"pairs to fit on and needs {needed}. Choose a later first_target."
            )
        starts, stops = windows(scheme, known, known[0])
        quantiles = [
            np.sum(
                design[targets]
                * window_regressions(values[usable], design[usable], level, starts, stops),
                axis=1,
            )
            for level in shares
        ]
        origins = calendar.shift(dates[targets], -horizon)
        frames.append(
            horizon_rows(
                dates[targets], origins, values[targets], np.array(quantiles).T, horizon, shares
            )
        )
        gaps += int(frames[-1]["forecast"].isna().sum())
        pairs_lost += int((~usable[usable.argmax() :]).sum())

    table = pd.concat(frames).assign(series=outcome.name, model="QADL" if extra.shape[1] else "QAR")
    note = (
        f"{outcome.name}: missing values left {pairs_lost} pairs out of the fits, over all "
        f"horizons, and {gaps} forecasts could not be made."
    )
    return Forecasts(table, notes=[Note(note, "holes")] if gaps or pairs_lost else [])


def _by_period(predictors: Frame | None, calendar: Calendar, dates: pd.Index) -> pd.DataFrame:
    if predictors is None:
        return pd.DataFrame(index=calendar.number(dates))
    frame = numeric_frame(predictors, "predictors")
    if frame.index.dtype != dates.dtype:
        raise ForecheckError("The predictors must be indexed by dates like the series'.")
    periods = calendar.number(frame.index)
    if (repeated := pd.Index(periods).duplicated() & ~np.isnan(periods)).any():
        raise ForecheckError(
            f"The predictors have several rows for the period of "
            f"{show_date(frame.index[repeated][0])}. Give one row for each period of the series."
        )
    return frame.set_axis(periods)[~np.isnan(periods)]
