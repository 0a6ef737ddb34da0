"""Direct quantile forecasts from a series' own past and from predictors."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecheck.core.calendar import Calendar, Date, as_dates, show_date
from forecheck.core.errors import ForecheckError, either, require_choice, require_count
from forecheck.core.forecasts import DEFAULT_SERIES, Forecasts
from forecheck.core.frames import Frame, as_pandas, numeric_frame
from forecheck.core.notes import Note, warning
from forecheck.core.revisions import has_vintages
from forecheck.forecasters.real_time import real_time_rows
from forecheck.forecasters.schemes import Scheme, grid, history, horizon_rows, windows
from forecheck.forecasters.vintages import Vintages, period_of
from forecheck.numerics.quantile.regression import window_regressions


def qadl_forecasts(
    series: ArrayLike | Frame,
    regressors: Frame | Mapping[str, Frame] | None = None,
    *,
    first_target: Date,
    horizons: Sequence[int] = (1, 2, 3, 4),
    levels: Sequence[float] = (0.1, 0.25, 0.5),
    lags: int = 1,
    scheme: Scheme = "recursive",
    predictors: Frame | None = None,
    transform: str | Mapping[str, str] | None = None,
    release: int | str | None = None,
    start: Date | None = None,
    hybrid: bool = False,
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

    **In real time.** `series` may be a table of vintages: `date`, `realtime_start`, `value` and
    perhaps `realtime_end`, as FRED gives them, or `vintage` in place of those two. A column
    `series` names it. `regressors` is then a dict of such tables by name. Each origin sees only the
    vintages of the first day on which all had its period. These options then apply:

    transform: "level" (the default), "growth" or "difference", within each vintage. A dict gives
        one for each name; a single one is the series'.
    release: the outcome: "first" (the default), a number, or "latest".
    start: the first period of every fit.
    hybrid: lend a regressor's first vintage to the origins before it, which are else left out.

    >>> import forecheck as fc, numpy as np
    >>> fc.qadl_forecasts(np.random.default_rng(0).standard_normal(100), first_target=60)
    <Forecasts: 40 dates, 1 models, 1 series, 4 horizons, 3 levels>
    """
    given = either(regressors=regressors, predictors=predictors)
    if has_vintages(table := as_pandas(series)):
        model = {"lags": require_count("lags", lags), "scheme": scheme, "hybrid": hybrid}
        return _in_real_time(
            table, given, first_target, grid(horizons, levels), transform, release, start, model
        )
    if transform or release or start or hybrid or isinstance(given, Mapping):
        raise ForecheckError(
            "transform, release, start, hybrid and a dict of regressors need a table of vintages, "
            "with the column `realtime_start` or `vintage`."
        )
    outcome, (steps, shares) = history(series, "series", holes=True), grid(horizons, levels)
    dates, values = outcome.index, outcome.to_numpy()
    first = as_dates([first_target], "first_target")
    if not len(dates) or first.dtype != dates.dtype or first[0] > dates[-1]:
        raise ForecheckError(f"{outcome.name} has no date from first_target {first_target!r} on.")
    calendar, targets = Calendar(dates), dates >= first[0]
    periods = calendar.number(dates)
    own = outcome.set_axis(periods)
    extra = _by_period(given, calendar, dates)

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


def _in_real_time(
    table: pd.DataFrame,
    regressors: object,
    first_target: Date,
    cells: tuple[np.ndarray, np.ndarray],
    transform: str | Mapping[str, str] | None,
    release: int | str | None,
    start: Date | None,
    model: dict[str, Any],
) -> Forecasts:
    others = {} if regressors is None else regressors
    if not isinstance(others, Mapping) or not all(
        has_vintages(as_pandas(t)) for t in others.values()
    ):
        raise ForecheckError("In real time, regressors is a dict of tables of vintages, by name.")
    names = table["series"].unique() if "series" in table else [DEFAULT_SERIES]
    if len(names) > 1:
        raise ForecheckError(f"The table of vintages must hold one series, and has {len(names)}.")
    name = str(names[0])
    hows = transform if isinstance(transform, Mapping) else {name: transform or "level"}
    for named in hows:
        require_choice("A name in transform", named, [name, *others])
    own = Vintages.of(table, name, hows.get(name, "level"), None)
    predictors = [
        Vintages.of(as_pandas(t), n, hows.get(n, "level"), own.months) for n, t in others.items()
    ]

    def period(date: Date) -> int:
        return int(period_of(as_dates([date], "first_target or start"), own.months)[0])

    sample: dict[str, Any] = {
        "start": None if start is None else period(start),
        "first_target": period(first_target),
    }
    rows = real_time_rows(own, predictors, horizons=cells[0], levels=cells[1], **sample | model)
    number = 1 if release in (None, "first") else None if release == "latest" else release
    nth = None if number is None else require_count("release", number)
    observed = own.release(period_of(pd.Index(rows["date"]), own.months), nth)
    lent = rows["origin"][~rows["strict"]].nunique()
    text = f"not strictly in real time: {lent} origins use a regressor's later, first vintage."
    return Forecasts(rows.assign(observed=observed), notes=[warning(text, "hybrid")] * bool(lent))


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
