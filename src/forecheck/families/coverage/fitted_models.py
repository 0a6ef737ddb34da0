"""The coverage test for linear quantile models that it fits itself."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from forecheck.core.calendar import Date, as_dates
from forecheck.core.errors import ForecheckError, either, require_choice, require_count
from forecheck.core.forecasts import DEFAULT_SERIES, Forecasts
from forecheck.core.frames import Frame, as_pandas, numeric_frame
from forecheck.core.histories import at_origin
from forecheck.core.notes import Note
from forecheck.families.coverage.comparisons import (
    Comparisons,
    Intervals,
    as_intervals,
    chosen_benchmark,
    compare_columns,
    require_dates,
    require_few_variables,
    require_variation,
)
from forecheck.families.coverage.coverage_errors import CoverageErrors
from forecheck.families.coverage.linear_models import LinearQuantileModel, RegressionData
from forecheck.families.coverage.neighbours import Neighbourhood
from forecheck.families.coverage.result import CoverageResult, coverage_result

_METHODS = {"robust": "repaired", "paper": "published"}
_METHODS |= {name: name for name in _METHODS.values()}


def compare_quantile_models(
    observed: Frame,
    regressors: Frame | None = None,
    models: Mapping[str, Sequence[str]] | None = None,
    *,
    levels: Sequence[float] | None = None,
    intervals: Intervals | None = None,
    horizon: int = 1,
    benchmark: str | None = None,
    first_target: Date | None = None,
    method: str | None = None,
    block_length: int | None = None,
    draws: int = 1999,
    seed: int = 0,
    predictors: Frame | None = None,
    mode: str | None = None,
) -> CoverageResult:
    """Fit linear quantile models once, and compare their conditional coverage afterwards.

    `models` names each model's columns of `regressors`, which are indexed by date and taken at
    the origin, `horizon` periods before the outcome. A constant is added. The targets from
    `first_target` on are evaluated (by default the later half), and those known at its origin
    estimate the models. A comparison conditions on the regressors of its two models.

    Give one-sided `levels`, or `intervals`, or both. The statistic, its sign (positive when the
    rival covers better) and the other options are those of `compare_coverage`, but the variance
    includes the error in the coefficients.

    `method="paper"` is the test of Corradi, Fosten and Gutknecht (2021), "Conditional quantile
    coverage: an application to growth-at-risk". Its loss is (F(q(upper)) − F(q(lower)) − p)²,
    with F the kernel distribution of the neighbours' outcomes. It is for replication, since it
    rejects some true nulls almost always. `method="robust"`, the default, is forecheck's own.

    The earlier names still work: `predictors`, and `mode` as "published" or "repaired".

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> import pandas as pd
    >>> known = pd.DataFrame({"signal": signal, "other": noise[::-1]})
    >>> observed = pd.Series(np.append(0, 2 * signal[:-1]) + noise)
    >>> models = {"blind": ["other"], "informed": ["signal"]}
    >>> fc.compare_quantile_models(observed, known, models, levels=[0.5]).better
    'informed'
    """
    method = either(method=method, mode=mode) or "repaired"
    require_choice("method", method, _METHODS)
    method, regressors = _METHODS[method], either(regressors=regressors, predictors=predictors)
    horizon = require_count("horizon", horizon)
    frame = numeric_frame(regressors, "regressors")
    columns = _model_columns(models, frame)
    benchmark = chosen_benchmark(list(columns), benchmark)
    wanted = _wanted_intervals(levels, intervals)
    outcomes, periods, known = _at_origins(observed, frame, horizon)
    usable = outcomes.notna() & known[columns[benchmark]].notna().all(axis=1)
    start = _first_period(periods[usable], first_target, horizon)

    groups, notes = [], []
    for rival in (name for name in columns if name != benchmark):
        pair = {name: columns[name] for name in (benchmark, rival)}
        both = known[list(dict.fromkeys(columns[benchmark] + columns[rival]))]
        rows = usable & both.notna().all(axis=1)
        samples = both[rows & (periods <= start - horizon)], both[rows & (periods >= start)]
        try:
            groups.append(_compare(outcomes, periods, *samples, pair, wanted, horizon, method))
        except ForecheckError as error:
            raise error.within(f"Cannot compare {benchmark} against {rival}. ") from None
        if not rows.all():
            text = (
                f"{benchmark} against {rival} leaves out {(~rows).sum()} of {len(rows)} dates, "
                "which lack the outcome or a predictor at their origin."
            )
            notes.append(Note(text, "incomplete_dates"))
    return coverage_result(
        groups,
        test="compare_quantile_models",
        benchmark=benchmark,
        method=method,
        block_length=block_length,
        draws=draws,
        seed=seed,
        targets=int((periods >= start).sum()),
        notes=notes,
        horizon=horizon,
        first_target=periods.index[periods >= start][0],
        estimation_dates=max(len(group.estimation_dates) for group in groups),
    )


def _model_columns(models: object, regressors: pd.DataFrame) -> dict[str, list[str]]:
    if not isinstance(models, Mapping):
        raise ForecheckError("models must map names to regressors, as in {'QAR': ['growth']}.")
    columns = {}
    for model, names in models.items():
        columns[str(model)] = [str(name) for name in np.atleast_1d(names)]
        if absent := [name for name in columns[str(model)] if name not in regressors]:
            raise ForecheckError(
                f"Model {model!r} uses {absent[0]!r}, but the regressors are {list(regressors)}."
            )
    return columns


def _wanted_intervals(levels: Sequence[float] | None, intervals: Intervals | None) -> np.ndarray:
    if levels is None and intervals is None:
        raise ForecheckError("Give levels, as in [0.1], or intervals, as in [(0.1, 0.9)].")
    pairs = [] if intervals is None else as_intervals(intervals).tolist()
    for level in [] if levels is None else np.atleast_1d(levels).tolist():
        if not isinstance(level, float) or not 0 < level < 1:
            raise ForecheckError(f"The level {level!r} is not a number inside (0, 1).")
        pairs.append([0, level])
    return as_intervals(pairs)


def _at_origins(
    given: object, regressors: pd.DataFrame, horizon: int
) -> tuple[pd.Series, pd.Series, pd.DataFrame]:
    """The outcomes in order, their periods, and the regressors at the origin of each."""
    observed = as_pandas(given)
    if not isinstance(observed, pd.Series):
        raise ForecheckError("observed must be a pandas Series indexed by date.")
    name = DEFAULT_SERIES if observed.name is None else str(observed.name)
    outcomes = numeric_frame(observed.rename("observed"), "observed")["observed"].sort_index()
    if outcomes.index.has_duplicates:
        raise ForecheckError("observed has several outcomes for one date.")
    targets = Forecasts.from_arrays(outcomes, np.zeros(len(outcomes)), horizons=[horizon])
    known = at_origin(targets, regressors, DEFAULT_SERIES, horizon, outcomes.index)
    periods = pd.Series(targets.timeline.period, outcomes.index)
    return outcomes.rename(name), periods, pd.DataFrame(known, outcomes.index, regressors.columns)


def _first_period(periods: pd.Series, first_target: Date | None, horizon: int) -> float:
    require_dates(len(periods), horizon, "have the outcome and the benchmark's regressors")
    if first_target is None:
        return float(periods.iloc[(len(periods) + horizon) // 2])
    first = as_dates([first_target], "first_target")
    if isinstance(first, pd.DatetimeIndex) != isinstance(periods.index, pd.DatetimeIndex):
        raise ForecheckError("first_target must be a date like those of the outcomes.")
    if first[0] > periods.index[-1]:
        raise ForecheckError(f"first_target {first_target!r} is after the last usable outcome.")
    return float(periods[periods.index >= first[0]].iloc[0])


def _compare(
    outcomes: pd.Series,
    periods: pd.Series,
    estimation: pd.DataFrame,
    evaluation: pd.DataFrame,
    pair: dict[str, list[str]],
    intervals: np.ndarray,
    horizon: int,
    method: str,
) -> Comparisons:
    if evaluation.columns.empty:
        raise ForecheckError("Neither model has a regressor to condition on.")
    require_few_variables(list(evaluation.columns))
    for sample, purpose in ((estimation, "estimate"), (evaluation, "evaluate")):
        require_dates(len(sample), horizon, f"are there to {purpose} the models")
        require_variation(sample)
    gap = horizon if method == "repaired" else 0
    near = Neighbourhood(evaluation.to_numpy(), gap, periods.loc[evaluation.index].to_numpy())
    errors, influences = [], []
    for model, names in pair.items():
        _require_full_rank(model, estimation[names])
        earlier, later = (
            RegressionData(outcomes.loc[frame.index].to_numpy()[:, None], frame[names].to_numpy())
            for frame in (estimation, evaluation)
        )
        fitted = LinearQuantileModel(earlier, later, intervals)
        error, influence = fitted.repaired(near) if method == "repaired" else fitted.published(near)
        errors.append(error)
        influences.append(influence[:, 0])
    labels = pd.DataFrame(
        [(outcomes.name, horizon, model, *interval) for model in pair for interval in intervals],
        columns=["series", "horizon", "model", "lower", "upper"],
    )
    return compare_columns(
        labels,
        CoverageErrors.side_by_side(errors),
        evaluation,
        benchmark=next(iter(pair)),
        overlap=horizon,
        estimation=pd.DataFrame(np.hstack(influences), estimation.index),
    )


def _require_full_rank(model: str, regressors: pd.DataFrame) -> None:
    standardised = ((regressors - regressors.mean()) / regressors.std()).to_numpy()
    if standardised.size and np.linalg.cond(standardised) > 1e6:
        raise ForecheckError(f"The regressors of {model} are collinear: {list(regressors)}.")
