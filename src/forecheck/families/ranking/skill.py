"""Scores against a benchmark's, where models did not all forecast the same targets."""

import numpy as np
from scipy.special import stdtrit

from forecheck.core.errors import ForecheckError
from forecheck.families.ranking.cosines import require_dates, standard_error
from forecheck.families.shared.score_series import by_date
from forecheck.families.shared.score_table import ScoreTable


def relative_skill(values: np.ndarray, benchmark: int, *, ratios: bool = True) -> np.ndarray:
    """From `values[model, target]`, as scoringutils has it (Cramer and others, 2022).

    Each pair of models is compared on the targets that both have. A model's skill is the geometric
    mean of its ratios, over the benchmark's. Without `ratios` it is the mean of its differences.
    """
    present = ~np.isnan(values)
    sums, counts = np.nan_to_num(values) @ present.T, present.astype(float) @ present.T
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = np.log(sums / sums.T) if ratios else (sums - sums.T) / counts
        usable = np.isfinite(gaps)
        means = np.where(usable, gaps, 0).sum(axis=1) / usable.sum(axis=1)
    linked = usable[benchmark]
    for _ in values:  # Models that no chain of shared targets joins have no common measure.
        linked = usable[linked].any(axis=0)
    means = np.where(linked, means - means[benchmark], np.nan)
    return np.exp(means) if ratios else means


def skill_margin(table: ScoreTable, model: int, benchmark: int) -> float:
    """Half the 95% interval of the log of their ratio; for FZ0, of their difference."""
    both = table.present[model] & table.present[benchmark]
    if model == benchmark or not both.any():
        return np.nan
    dated = by_date(table, [model, benchmark], both, "equal")
    try:
        require_dates(len(dated.dates), dated.overlap)
    except ForecheckError:
        return np.nan
    values = dated.values
    if table.rule.score != "fz0":
        values = values * table.targets["date"][both].value_counts().sort_index().to_numpy()
        if not (means := values.mean(axis=1, keepdims=True)).all():
            return np.nan
        values = values / means
    error, freedom = standard_error(values[0] - values[1], dated.overlap, "cosine")
    return float(stdtrit(freedom, 0.975) * error)
