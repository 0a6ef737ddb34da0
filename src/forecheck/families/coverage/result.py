"""From comparisons of a benchmark with its rivals to one test of conditional coverage."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from forecheck.core.errors import ForecheckError, require_count
from forecheck.core.notes import Note, caveat
from forecheck.core.result import (
    CONFIDENCES,
    Result,
    bootstrap_critical_values,
    bootstrap_pvalue,
    show_pvalue,
)
from forecheck.families.coverage.bootstrap import (
    LossDifferences,
    default_block_length,
    reality_draws,
    reality_statistic,
    standard_errors,
    two_sided_pvalues,
)
from forecheck.families.coverage.comparisons import Comparisons, show_interval
from forecheck.numerics.bootstrap.streams import stream

_TITLES = {
    "repaired": "Conditional coverage, by forecheck's repaired test and not the authors'",
    "published": "Conditional coverage, as published by Corradi, Fosten and Gutknecht",
}
_WARNINGS = {
    "repaired": Note(
        "This is forecheck's repair of Corradi, Fosten and Gutknecht's test, not theirs.", "ours"
    ),
    "published": caveat(
        "The published mode is for replication: it rejects some true nulls almost always.",
        "published",
    ),
}
_OVERLAP_WARNING = caveat(
    "Forecasts of more than one step overlap, and the test can then reject a true null twice as "
    "often as it should. Treat a marginal rejection with caution.",
    "overlap",
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CoverageResult(Result):
    """`model` is the benchmark, and `cells` has a two-sided test for each comparison.

    `better` is the model that covers better in this sample, significantly or not: of several
    rivals the one that adds most to the statistic, and None in a tie. `curves` has each model's
    smoothed hit rate against each conditioning variable, for plots.
    """

    better: str | None
    curves: pd.DataFrame

    def _findings(self) -> list[str]:
        if self.better is None:
            return ["The models' coverage errors are the same in this sample."]
        if len(self.cells) == 1:
            doubt = "" if self.pvalue <= 0.1 else " in this sample, but not significantly"
            return [f"{self.better} covers better{doubt}."]
        if self.better == self.model:
            return [f"No rival covers better than {self.model} in any comparison."]
        top = self.cells.iloc[int(self.cells["statistic"].argmax())]
        series = f"{top['series']}, " if self.series == "joint" else ""
        return [
            f"A rival is ahead in {(self.cells['statistic'] > 0).sum()} of {len(self.cells)} "
            f"comparisons, most of all {top['rival']} at {series}horizon {top['horizon']}, "
            f"{show_interval(top['lower'], top['upper'])} "
            f"(p-value {show_pvalue(top['pvalue'])} on its own)."
        ]


def coverage_result(
    groups: Sequence[Comparisons],
    *,
    test: str,
    benchmark: str,
    method: str,
    block_length: int | None,
    draws: int,
    seed: int,
    targets: int,
    notes: Sequence[Note],
    **settings: object,
) -> CoverageResult:
    """The two-sided test of one comparison, or the reality check of several.

    `targets` is the number of dates that might have been evaluated.
    """
    draws, generator = require_count("draws", draws), stream(seed, "coverage")
    differences = _on_common_dates(groups)
    dates = len(differences.evaluation)
    cells = pd.concat([_tested(group, block_length) for group in groups], ignore_index=True)
    statistics, errors = cells["statistic"].to_numpy(), cells["standard_error"].to_numpy()
    cells["better"] = cells["rival"].where(statistics > 0, benchmark).where(statistics != 0)
    length = int(cells["block_length"].max())

    simulated = None
    if len(cells) == 1:
        null = f"{benchmark} and {cells['rival'][0]} have the same mean squared coverage error"
        statistic, pvalue = statistics[0], cells["pvalue"][0]
        critical = {level: float(errors[0] * ndtri((1 + level) / 2)) for level in CONFIDENCES}
    else:
        null = f"No rival has a smaller mean squared coverage error than {benchmark} anywhere"
        statistic = reality_statistic(statistics)
        # The common dates and the longest blocks give the correlations, each cell its variance.
        loadings = differences.loadings(length)
        spread = standard_errors(loadings)
        loadings *= errors / np.where(spread > 0, spread, 1)
        relevant = np.concatenate([group.differences.relevant() for group in groups])
        simulated = reality_draws(loadings[:, relevant], draws, generator)
        pvalue = bootstrap_pvalue(statistic, simulated)
        critical = bootstrap_critical_values(simulated)

    notes = [_WARNINGS[method], *notes]
    if max(group.overlap for group in groups) > 1:
        notes.append(_OVERLAP_WARNING)
    elif (cells["block_length"] > np.maximum(cells["nobs"] / 10, 5)).any():
        text = "Blocks take up over a tenth of the dates, so p-values may be too small."
        notes.append(caveat(text, "long_blocks"))
    curves = pd.concat([group.curves for group in sorted(groups, key=lambda g: -len(g.dates))])
    # The benchmark has curves on the dates of each rival: keep those on the most dates.
    curves = curves.drop_duplicates(list(curves.columns.drop(["value", "coverage"])))
    return CoverageResult(
        test=test,
        title=_TITLES[method],
        null=f"{null}, given {', '.join(curves['variable'].unique())} at the origin.",
        statistic=float(statistic),
        pvalue=float(pvalue),
        nobs=dates,
        cells=cells.sort_values(["series", "horizon"], kind="stable", ignore_index=True),
        series=str(cells["series"][0]) if cells["series"].nunique() == 1 else "joint",
        model=benchmark,
        critical_values=critical,
        draws=simulated,
        dropped=targets - dates,
        settings={
            "method": method,
            "mode": method,
            "block_length": length,
            "draws": draws,
            "seed": seed,
            **settings,
        },
        notes=tuple(notes),
        better=_better(cells, benchmark),
        curves=curves.reset_index(drop=True),
    )


def _on_common_dates(groups: Sequence[Comparisons]) -> LossDifferences:
    """Line the comparisons up by date, so that one draw keeps their correlation.

    A comparison is zero on the dates that it lacks, and rescaled so that it keeps its variance.
    """
    statistics = np.concatenate([group.differences.statistics for group in groups])
    dates = np.unique(np.concatenate([group.dates for group in groups]))
    earlier = np.unique(np.concatenate([group.estimation_dates for group in groups]))
    evaluation, estimation = (np.zeros((len(axis), len(statistics))) for axis in (dates, earlier))
    stop = 0
    for group in groups:
        own = group.differences
        start, stop = stop, stop + len(own.statistics)
        scale = np.sqrt(len(dates) / len(group.dates))
        evaluation[np.searchsorted(dates, group.dates), start:stop] = scale * own.evaluation
        if own.estimation is not None:
            rows = np.searchsorted(earlier, group.estimation_dates)
            estimation[rows, start:stop] = len(earlier) / len(rows) / scale * own.estimation
    return LossDifferences(statistics, evaluation, estimation if len(earlier) else None)


def _tested(group: Comparisons, block_length: int | None) -> pd.DataFrame:
    """The group's cells, each with the two-sided test that it would get alone."""
    if block_length is None:
        block_length = default_block_length(len(group.dates), group.overlap)
    fewest = min(len(group.dates), len(group.estimation_dates) or len(group.dates))
    if 2 * require_count("block_length", block_length) > fewest:
        raise ForecheckError(
            f"Blocks of {block_length} dates are too long for a sample of {fewest}. "
            f"Give a block_length of at most {fewest // 2}.",
            option="block_length",
            code="long_blocks",
        )
    statistics = group.differences.statistics
    errors = standard_errors(group.differences.loadings(block_length))
    return group.cells.assign(
        block_length=block_length,
        statistic=statistics,
        standard_error=errors,
        pvalue=two_sided_pvalues(statistics, errors),
        contribution=np.maximum(statistics, 0) ** 2,
    )


def _better(cells: pd.DataFrame, benchmark: str) -> str | None:
    gains = cells.groupby("rival", sort=False)["contribution"].sum()
    if gains.max() > 0:
        return str(gains.idxmax())
    return benchmark if cells["statistic"].any() else None
