"""Hansen, Lunde and Nason's (2011) range rule, with forecheck's null law for their bootstrap."""

import numpy as np

from forecheck.families.ranking.cosines import better_pvalues, pair_directions
from forecheck.numerics.bootstrap.step_down import holm_pvalues
from forecheck.numerics.bootstrap.streams import stream


def set_pvalues(
    scores: np.ndarray, overlap: int, draws: int | np.ndarray, seed: int = 0
) -> tuple[np.ndarray, float]:
    """Each model's p-value and the first statistic, from `scores[model, date]`.

    Under equal accuracy, any direction among the cosine terms is as likely to be extreme as the
    first, which is the mean. `draws` is a number of random directions, or [draw, term].
    """
    pairs = pair_directions(scores, overlap)
    if isinstance(draws, int):
        draws = stream(seed, "confidence set").standard_normal((draws, pairs.shape[-1]))
    directions = (draws / np.linalg.norm(draws, axis=1, keepdims=True)).T
    left, gaps, removed, statistics = list(range(len(scores))), pairs[..., 0].copy(), [], []
    np.fill_diagonal(gaps, -np.inf)
    while len(left) > 1:
        worst = int(gaps.argmax()) // len(gaps)
        statistics.append(gaps.max())
        removed.append(worst)
        left.remove(worst)
        gaps[worst], gaps[:, worst] = -np.inf, -np.inf
    # Adding the models back makes each step's draws a running maximum.
    largest, own = np.zeros(len(draws)), []
    for model, statistic in zip(removed[::-1], statistics[::-1], strict=True):
        largest = np.maximum(largest, np.abs(pairs[model, left] @ directions).max(axis=0))
        own.append((1 + (largest >= statistic).sum()) / (1 + len(draws)))
        left.append(model)
    pvalues = np.ones(len(scores))
    pvalues[removed] = np.maximum.accumulate(own[::-1])
    return pvalues, float(statistics[0])


def uniform_pvalues(by_horizon: list[tuple[np.ndarray, int]]) -> np.ndarray:
    """A model goes only if another is better at every horizon. Holm's rule joins the pairs."""
    better = np.max([better_pvalues(pair_directions(*own)) for own in by_horizon], axis=0)
    pairs = ~np.eye(len(better), dtype=bool)
    better[pairs] = holm_pvalues(better[pairs])
    return better.min(axis=0)
