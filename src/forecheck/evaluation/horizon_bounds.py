"""Patton and Timmermann's tests of point forecasts across horizons."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from forecheck.errors import ForecheckError, require_choice, require_count
from forecheck.evaluation.histories import steps_ahead
from forecheck.evaluation.horizon_subtests import (
    BOUNDS,
    COMBINATIONS,
    HEADLINE,
    OVER_REJECTING,
    REGRESSIONS,
    Outcome,
    Sample,
    combine,
    needs_outcomes,
    usual_lags,
)
from forecheck.forecasts import DEFAULT_SERIES, Forecasts
from forecheck.numerics.orthogonality import SingularError
from forecheck.numerics.streams import stream
from forecheck.panels import Panel, balanced_panel
from forecheck.results import Result, show_pvalue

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
    their p-values.

    method: "robust" allows for overlapping errors, changing variances and short samples. "paper"
        uses the paper's covariances, which reject too often unless the horizons are consecutive
        and start at one step ahead.
    lags: of the Newey-West covariance of the bounds and of the vector MZ test.
    delay: periods from a date until its outcome is known. By default 0, or else just enough that
        the outcome is unknown at the shortest horizon.
    draws: simulations behind the weights of each Wolak p-value.

    Patton and Timmermann (2010), "New tests of forecast optimality across multiple horizons".
    """
    require_choice("method", method, ("robust", "paper"))
    require_count("draws", draws, minimum=100)
    has_outcomes = (
        isinstance(forecasts, Forecasts) and forecasts.to_frame()["observed"].notna().any()
    )
    panel = balanced_panel(
        forecasts, quantiles=False, min_dates=_MIN_DATES, outcomes=bool(has_outcomes)
    )
    cells, moments, notes, used_lags = [], [], [*panel.notes], []
    for series in panel.cells["series"].unique():
        sample = _sample(panel, series, method == "paper", lags, delay)
        normals = stream(seed, "wolak").standard_normal((2 * len(sample.horizons), draws)).T
        outcomes = _subtests(sample, normals, _where(series))
        cells += [_cell(series, name, outcome) for name, outcome in outcomes.items()]
        moments.append(_moments(sample, series))
        notes += _notes(outcomes, sample, _where(series))
        used_lags.append(sample.lags)
    if not has_outcomes:
        notes.append("There are no outcomes, so only the tests that need none were run.")
    if not np.isnan(level := panel.cells["level"].iloc[0]):
        notes.append(
            f"The {level:g} quantiles were taken as point forecasts. The bounds hold for means, so "
            "a rejection may only show that this quantile is not the mean."
        )
    table = pd.DataFrame(cells)
    members = table["pvalue"][table["in_headline"]]
    return HorizonBounds(
        test="horizon_bounds",
        title="Bounds and regressions across horizons",
        null="the forecasts are optimal under squared error loss at all horizons."
        if has_outcomes
        else "the forecasts are consistent across horizons, as optimal forecasts of a mean are.",
        statistic=float(members.min()),
        pvalue=float(min(1.0, len(members) * members.min())),
        nobs=len(panel.dates),
        dropped=panel.dropped,
        cells=table,
        moments=pd.concat(moments, ignore_index=True),
        series=panel.series,
        model=panel.model,
        settings={"method": method, "lags": max(used_lags), "draws": draws, "seed": seed},
        notes=tuple(notes),
    )


def _sample(
    panel: Panel, series: str, as_published: bool, lags: int | None, delay: int | None
) -> Sample:
    chosen = (panel.cells["series"] == series).to_numpy()
    horizons, values = panel.cells["horizon"].to_numpy()[chosen], panel.values[:, chosen]
    if len(horizons) < 2:
        raise ForecheckError(
            f"Too few horizons{_where(series)}: the bounds compare at least two, and there is only "
            f"horizon {horizons[0]}."
        )
    outcomes = panel.observed[:, chosen]
    if (np.ptp(outcomes, axis=1) > 1e-6 * np.abs(outcomes).max(axis=1)).any():
        raise ForecheckError(
            f"The outcome of a date differs by horizon{_where(series)}, as cumulative returns do. "
            "The bounds need forecasts of the same outcome."
        )
    # Differences of rounding error alone must not pass for revisions.
    rounding = 1e-13 * np.abs(values).max()
    for short, long in combinations(range(len(horizons)), 2):
        if np.abs(values[:, short] - values[:, long]).max() <= rounding:
            values[:, long] = values[:, short]
    if (values == values[:, :1]).all():
        raise ForecheckError(
            f"The forecasts{_where(series)} are identical at horizons "
            f"{', '.join(map(str, horizons))}, so there are no revisions to test."
        )
    observed = None if np.isnan(outcomes).any() else outcomes[:, 0]
    known = observed is not None and np.abs(observed - values[:, 0]).max() <= rounding
    if known:
        observed = values[:, 0]
    table, steps = panel.source.to_frame(), int(horizons[0])
    if "origin" in table:
        rows = table[table["series"] == series]
        steps = int(steps_ahead(rows)[1][rows["horizon"] == steps].max())
    if delay is None:
        delay = max(0, (0 if known else 1) - steps)
    delay = require_count("delay", delay, minimum=0) + steps - int(horizons[0])
    dates = len(values)
    if lags is None:
        # A revision over g periods is correlated with those of the next g - 1 dates.
        widest = 0 if as_published else int(1.5 * np.diff(horizons).max())
        lags = max(usual_lags(dates), widest)
    elif require_count("lags", lags, minimum=0) >= dates:
        raise ForecheckError(f"lags must be fewer than the {dates} dates, not {lags}.")
    return Sample(observed, values, horizons, lags, as_published, delay)


def _subtests(sample: Sample, normals: np.ndarray, where: str) -> dict[str, Outcome]:
    outcomes, twins = {}, _twins(sample)
    for name in (*BOUNDS, *REGRESSIONS):
        try:
            outcomes[name] = sample.test(name, lambda found, df: found.pvalue(normals, df))
        except ForecheckError as error:
            cause = twins if twins and isinstance(error, SingularError) else error
            outcomes[name] = Outcome(np.nan, np.nan, 0, f"Not computed: {cause}.")
    pvalues = {name: outcome.pvalue for name, outcome in outcomes.items()}
    outcomes |= {name: combine(name, pvalues) for name in COMBINATIONS}
    if np.isnan(outcomes[HEADLINE].pvalue):
        cause = outcomes["Dec MSF"].note.removeprefix("Not computed: ")
        raise ForecheckError(
            f"No bound can be tested{where}: {cause} "
            "Choose other horizons, with forecasts.select(horizon=[...])."
        )
    return outcomes


def _cell(series: str, name: str, outcome: Outcome) -> dict[str, object]:
    computed, note = not np.isnan(outcome.pvalue), outcome.note
    if computed and (rate := OVER_REJECTING.get(name.split(",")[0])):
        note += f" Over-rejects: up to {rate}% at a nominal 10% in the paper's simulation."
    return {
        "series": series,
        "subtest": name,
        "statistic": outcome.statistic,
        "pvalue": outcome.pvalue,
        "restrictions": outcome.restrictions,
        "in_headline": computed and name in COMBINATIONS[HEADLINE],
        "null": (BOUNDS | REGRESSIONS).get(name, "the nulls of all its tests hold"),
        "note": note.strip(),
    }


def _twins(sample: Sample) -> str:
    """Names two columns that are identical, the usual cause of a singular covariance."""
    values, horizons = sample.values, sample.horizons
    for short, long in combinations(range(len(horizons)), 2):
        if np.array_equal(values[:, short], values[:, long]):
            return f"the forecasts at horizons {horizons[short]} and {horizons[long]} are identical"
    if sample.observed is not None and np.array_equal(sample.observed, values[:, 0]):
        return f"the forecast at horizon {horizons[0]} is the outcome itself"
    return ""


def _notes(outcomes: dict[str, Outcome], sample: Sample, where: str) -> list[str]:
    names = defaultdict(list)
    for name in (*BOUNDS, *REGRESSIONS):
        if outcomes[name].note and (sample.observed is not None or not needs_outcomes(name)):
            names[outcomes[name].note].append(name)
    notes = [f"{note[:-1]} ({'; '.join(these)}{where})." for note, these in names.items()]
    steps = np.diff(sample.horizons, prepend=min(sample.horizons[0] - 1, -sample.delay))
    if sample.as_published and steps.max() > 1:
        notes.append(
            f"Errors or revisions overlap{where}, which method='paper' ignores: its p-values are "
            "too small."
        )
    return notes


def _moments(sample: Sample, series: str) -> pd.DataFrame:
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
