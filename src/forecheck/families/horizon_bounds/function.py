"""Patton and Timmermann's tests of point forecasts across horizons."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError, require_choice, require_count
from forecheck.core.forecasts import DEFAULT_SERIES, Forecasts, Kind, checked_forecasts, timed_table
from forecheck.core.notes import Note, caveat
from forecheck.core.panel import Panel, balanced_panel, rows_of_kind
from forecheck.core.result import Result, show_pvalue
from forecheck.core.timeline import spacing
from forecheck.families.horizon_bounds.orthogonality import SingularError
from forecheck.families.horizon_bounds.subtests import (
    COMBINATIONS,
    HEADLINE,
    MSF,
    SUBTESTS,
    ByHorizon,
    Outcome,
    Subtest,
    usual_lags,
)
from forecheck.families.ranges import BOUNDS
from forecheck.numerics.bootstrap.streams import stream

_MIN_DATES = 20


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HorizonBounds(Result):
    """`moments` has, for each series and horizon, the second moments that the bounds are about."""

    moments: pd.DataFrame

    def _findings(self) -> list[str]:
        members = self.cells[self.cells["in_headline"]]
        failed = members[members["pvalue"] * len(members) <= 0.1].sort_values("pvalue")
        return [
            f"Rejected{f' for {series}' * (self.series == 'joint')}: {null} "
            f"({name}, p-value {show_pvalue(pvalue)})."
            for series, null, name, pvalue in failed[["series", "null", "subtest", "pvalue"]]
            .head(5)
            .to_numpy()
        ]


def horizon_bounds(
    forecasts: Forecasts,
    *,
    method: str = "robust",
    lags: int | None = None,
    delay: int | None = None,
    draws: int = 5000,
    seed: int = 0,
) -> HorizonBounds:
    """Test whether point forecasts at several horizons are optimal under squared error loss.

    With f_h the forecast of y at horizon h and r = f_short - f_long a revision, optimality makes
    E(y - f_h)² rise with h, E f_h² and E y f_h fall, E(f_1 - f_h)² rise, and E(2yr - r²) >= 0.
    Wolak's test takes each set of inequalities. Mincer-Zarnowitz (MZ) regressions test for
    intercepts of 0 and slopes of 1. Without outcomes, only the tests that need none are run.

    `cells` has one row for each `subtest` and series: nine bounds, six regressions and three
    Bonferroni combinations. One that cannot be computed has no p-value, and its `note` says why.
    The headline is Bonferroni's bound over the rows `in_headline`, and `statistic` is the least of
    their p-values, as it is in the row of a combination.

    method: "robust" allows for overlapping errors, changing variances and short samples. "paper"
        uses the paper's covariances, which reject too often unless the horizons are consecutive
        and start at one step ahead.
    lags: of the Newey-West covariance of the bounds and of the vector MZ test.
    delay: periods from a date until its outcome is known; see `Forecasts`.
    draws: simulations behind the weights of each Wolak p-value.

    Patton and Timmermann (2010), "New tests of forecast optimality across multiple horizons".

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> values = np.column_stack([signal + noise[::-1], signal])  # the last revision is noise
    >>> result = fc.horizon_bounds(fc.Forecasts.from_arrays(signal + noise, values))
    >>> result.pvalue < 0.001
    True
    """
    require_choice("method", method, ("robust", "paper"))
    require_count("draws", draws, minimum=100)
    forecasts = checked_forecasts(forecasts, delay)
    has_outcomes = bool(timed_table(forecasts)["observed"].notna().any())
    panel = balanced_panel(forecasts, Kind.MEAN, min_dates=_MIN_DATES, outcomes=has_outcomes)
    cells, moments, notes, used_lags = [], [], [*panel.notes, *forecasts.timeline.notes], []
    for series in panel.cells["series"].unique():
        sample = _by_horizon(panel, series, method == "paper", lags)
        normals = stream(seed, "wolak").standard_normal((2 * len(sample.horizons), draws)).T
        outcomes = _subtests(sample, normals, _where(series))
        cells.append(pd.DataFrame(_cells(series, outcomes)))
        moments.append(_moments(sample, series))
        notes += _notes(outcomes, sample, _where(series))
        used_lags.append(sample.lags)
    if not has_outcomes:
        text = "There are no outcomes, so only the tests that need none were run."
        notes.append(Note(text, "no_outcome"))
    if panel.kind is Kind.QUANTILE:
        text = (
            f"The {panel.cells['level'].iloc[0]:g} quantiles were taken as point forecasts. The "
            "bounds hold for means, so a rejection may only show that this quantile is not the "
            "mean."
        )
        notes.append(caveat(text, "quantiles_as_means"))
    table = pd.concat(cells, ignore_index=True)
    members = table["pvalue"][table["in_headline"]]
    return HorizonBounds(
        test="horizon_bounds",
        title="Bounds and regressions across horizons",
        null="the forecasts are optimal under squared error loss at all horizons."
        if has_outcomes
        else "the forecasts are consistent across horizons, as optimal forecasts of a mean are.",
        statistic=float(members.min()),
        statistic_is="the smallest p-value of a subtest",
        pvalue=float(min(1.0, len(members) * members.min())),
        nobs=len(panel.dates),
        dropped=panel.dropped,
        cells=table,
        moments=pd.concat(moments, ignore_index=True),
        series=panel.series,
        model=panel.model,
        settings={"method": method, "lags": max(used_lags), "draws": draws, "seed": seed},
        notes=(*notes, *BOUNDS.notes(rows_of_kind(forecasts, Kind.MEAN))),
    )


def _by_horizon(panel: Panel, series: str, as_published: bool, lags: int | None) -> ByHorizon:
    chosen = (panel.cells["series"] == series).to_numpy()
    horizons, values = panel.cells["horizon"].to_numpy()[chosen], panel.values[:, chosen]
    if len(horizons) < 2:
        raise ForecheckError(
            f"Too few horizons{_where(series)}: the bounds compare at least two, and there is only "
            f"horizon {horizons[0]}.",
            code="one_horizon",
        )
    outcomes = panel.observed[:, chosen]
    if (np.ptp(outcomes, axis=1) > 1e-6 * np.abs(outcomes).max(axis=1)).any():
        raise ForecheckError(
            f"The outcome of a date differs by horizon{_where(series)}, as cumulative returns do. "
            "The bounds need forecasts of the same outcome.",
            code="cumulative_outcomes",
        )
    # Differences of rounding error alone must not pass for revisions.
    rounding = 1e-13 * np.abs(values).max()
    for short, long in combinations(range(len(horizons)), 2):
        if np.abs(values[:, short] - values[:, long]).max() <= rounding:
            values[:, long] = values[:, short]
    if (values == values[:, :1]).all():
        raise ForecheckError(
            f"The forecasts{_where(series)} are identical at horizons "
            f"{', '.join(map(str, horizons))}, so there are no revisions to test.",
            code="no_revisions",
        )
    observed = None if np.isnan(outcomes).any() else outcomes[:, 0]
    known = observed is not None and np.abs(observed - values[:, 0]).max() <= rounding
    if known:
        observed = values[:, 0]
    delay = int((panel.steps[chosen] - horizons)[int(known)])
    gap = spacing(panel.periods(series))
    dates = len(values)
    if lags is None:
        # A revision over g periods is correlated with those of the next g - 1 dates.
        widest = 0 if as_published else int(1.5 * np.ceil(np.diff(horizons).max() / gap))
        lags = max(usual_lags(dates), widest)
    elif require_count("lags", lags, minimum=0) >= dates:
        raise ForecheckError(f"lags must be fewer than the {dates} dates, not {lags}.")
    return ByHorizon(observed, values, horizons, lags, as_published, delay, gap)


def _subtests(sample: ByHorizon, normals: np.ndarray, where: str) -> dict[Subtest, Outcome]:
    outcomes, twins = {}, _twins(sample)
    for subtest in SUBTESTS:
        try:
            outcomes[subtest] = subtest.test(sample, lambda found, df: found.pvalue(normals, df))
        except ForecheckError as error:
            cause = twins if twins and isinstance(error, SingularError) else str(error)
            outcomes[subtest] = Outcome(np.nan, np.nan, 0, fault=cause)
    if all(outcomes[member].fault for member in HEADLINE.members):
        raise ForecheckError(
            f"No bound can be tested{where}: {outcomes[MSF].fault}. "
            "Choose other horizons, with forecasts.select(horizon=[...]).",
            code="no_bound",
        )
    return outcomes


def _cells(series: str, outcomes: dict[Subtest, Outcome]) -> Iterator[dict[str, object]]:
    def cell(label: str, null: str, outcome: Outcome, member: bool, rate: int) -> dict[str, object]:
        doubt = f" Over-rejects: up to {rate}% at a nominal 10% in the paper's simulation."
        return {
            "series": series,
            "subtest": label,
            "statistic": outcome.statistic,
            "pvalue": outcome.pvalue,
            "restrictions": outcome.restrictions,
            "in_headline": member and not outcome.fault,
            "null": null,
            "note": (_remark(outcome) + doubt * bool(rate and not outcome.fault)).strip(),
        }

    for test, outcome in outcomes.items():
        yield cell(test.label, test.null, outcome, test in HEADLINE.members, test.over_rejects)
    pvalues = {test: outcome.pvalue for test, outcome in outcomes.items()}
    for group in COMBINATIONS:
        yield cell(group.label, "the nulls of all its tests hold", group.test(pvalues), False, 0)


def _remark(outcome: Outcome) -> str:
    return f"Not computed: {outcome.fault}." if outcome.fault else outcome.note


def _twins(sample: ByHorizon) -> str:
    """Names two columns that are identical, the usual cause of a singular covariance."""
    values, horizons = sample.values, sample.horizons
    for short, long in combinations(range(len(horizons)), 2):
        if np.array_equal(values[:, short], values[:, long]):
            return f"the forecasts at horizons {horizons[short]} and {horizons[long]} are identical"
    if sample.observed is not None and np.array_equal(sample.observed, values[:, 0]):
        return f"the forecast at horizon {horizons[0]} is the outcome itself"
    return ""


def _notes(outcomes: dict[Subtest, Outcome], sample: ByHorizon, where: str) -> Iterator[Note]:
    labels = defaultdict(list)
    for subtest, outcome in outcomes.items():
        if _remark(outcome) and (sample.observed is not None or not subtest.needs_outcomes):
            labels[_remark(outcome)].append(subtest.label)
    for remark, these in labels.items():
        yield Note(f"{remark[:-1]} ({'; '.join(these)}{where}).", "subtests")
    steps = np.diff(sample.horizons, prepend=min(sample.horizons[0] - 1, -sample.delay))
    if sample.as_published and steps.max() > sample.spacing:
        yield caveat(
            f"Errors or revisions overlap{where}, which method='paper' ignores: its p-values are "
            "too small.",
            "overlap",
        )


def _moments(sample: ByHorizon, series: str) -> pd.DataFrame:
    values = sample.values
    observed = np.full(len(values), np.nan) if sample.observed is None else sample.observed
    return pd.DataFrame(
        {
            "series": series,
            "horizon": sample.horizons,
            "mean_squared_error": ((observed[:, None] - values) ** 2).mean(axis=0),
            "forecast_variance": values.var(axis=0),
            "mean_squared_forecast": (values**2).mean(axis=0),
            "mean_squared_revision": ((values[:, :1] - values) ** 2).mean(axis=0),
            "outcome_variance": observed.var(),
        }
    )


def _where(series: str) -> str:
    return "" if series == DEFAULT_SERIES else f" for {series}"
