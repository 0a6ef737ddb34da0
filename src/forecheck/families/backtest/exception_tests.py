"""Finite-sample tests that exceptions come independently, each with the probability `rate`.

The chi-squared laws of these statistics fail when exceptions are few, as they are in a 1% tail.
Every function takes many samples of one length at once, so that they share one null distribution.
"""

import numpy as np
from scipy.special import chdtrc, gammaln, xlogy

# A statistic that equals the sample's but for rounding counts as at least as large.
_TIE = 1e-9
# Beyond this many expected pairs of exceptions in a row, chi-squared is as good as exact.
_MANY_REPEATS = 200


def kupiec(fewest: np.ndarray, most: np.ndarray, dates: int, rate: float) -> np.ndarray:
    """[statistic or exact p-value, sample]: the likelihood ratio test of the number of exceptions.

    Ties leave that number anywhere from `fewest` to `most`, and the most favourable one is tested.
    """
    counts = np.arange(dates + 1)
    null = _log_likelihood(counts, dates, rate)
    ratios = np.maximum(2 * (_log_likelihood(counts, dates) - null), 0)
    statistics = ratios[np.clip(ratios.argmin(), fewest, most)]
    chances = np.exp(_log_choose(dates, counts) + null)
    return np.array([statistics, _tail(statistics, ratios, chances)])


def christoffersen(exceptions: np.ndarray, rate: float) -> np.ndarray:
    """[statistic or exact p-value, sample]: conditional coverage, from `exceptions[sample, date]`.

    The statistic is Kupiec's plus the likelihood ratio of a Markov chain against independence.
    """
    dates = exceptions.shape[1]
    count, *pattern = _patterns(exceptions)
    statistics = _coverage_ratio(count, dates, rate) + _markov_ratio(dates, count, *pattern)
    if dates * rate**2 > _MANY_REPEATS:
        return np.array([statistics, chdtrc(2, statistics)])
    # Counts further out have a chance below 1e-13, which is added to be safe.
    counts = np.arange(dates + 1)
    chances = np.exp(_log_choose(dates, counts) + _log_likelihood(counts, dates, rate))
    likely = chances > 1e-15
    log_ways, counts, *patterns = _all_patterns(dates, counts[likely])
    ratios = _coverage_ratio(counts, dates, rate) + _markov_ratio(dates, counts, *patterns)
    tails = _tail(statistics, ratios, np.exp(log_ways + _log_likelihood(counts, dates, rate)))
    return np.array([statistics, np.minimum(tails + chances[~likely].sum(), 1)])


def independence(exceptions: np.ndarray) -> np.ndarray:
    """[statistic or p-value, sample]: the Markov ratio alone, exact given how many exceptions."""
    dates = exceptions.shape[1]
    count, *pattern = _patterns(exceptions)
    statistics, pvalues = _markov_ratio(dates, count, *pattern), np.empty(len(count))
    log_ways, counts, *patterns = _all_patterns(dates, np.unique(count))
    ratios = _markov_ratio(dates, counts, *patterns)
    chances = np.exp(log_ways - _log_choose(dates, counts))
    for value in np.unique(count):
        same = slice(*np.searchsorted(counts, [value, value + 1]))
        pvalues[count == value] = _tail(statistics[count == value], ratios[same], chances[same])
    return np.array([statistics, pvalues])


def _patterns(exceptions: np.ndarray) -> tuple[np.ndarray, ...]:
    """All that the Markov ratio depends on: exceptions, their runs, and the two ends."""
    count = exceptions.sum(axis=1)
    runs = count - (exceptions[:, 1:] & exceptions[:, :-1]).sum(axis=1)
    return count, runs, exceptions[:, 0].astype(int), exceptions[:, -1].astype(int)


def _all_patterns(dates: int, counts: np.ndarray) -> tuple[np.ndarray, ...]:
    """The log of the number of sequences with each possible pattern, and then the patterns."""
    # Run numbers more than twelve standard deviations out, and forty, add nothing to any tail.
    usual = counts * (dates - counts + 1) // dates
    reach = 40 + int(12 * (counts * (dates - counts)).max() / dates**1.5)
    lowest = np.maximum(usual - reach, 0)
    widths = np.minimum(usual + reach, np.minimum(counts, dates - counts + 1)) - lowest + 1
    offsets = np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths, widths)
    count = np.repeat(counts, 4 * widths)
    runs = np.repeat(np.repeat(lowest, widths) + offsets, 4)
    first, last = np.tile([[0, 0, 1, 1], [0, 1, 0, 1]], len(offsets))
    log_ways = _log_splits(count, runs) + _log_splits(dates - count, runs + 1 - first - last)
    return tuple(array[log_ways > -np.inf] for array in (log_ways, count, runs, first, last))


def _log_splits(items: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """The ways to cut a row of items into runs, none of them empty."""
    possible = (runs >= 1) & (runs <= items)
    ways = _log_choose(np.where(possible, items - 1, 0), np.where(possible, runs - 1, 0))
    return np.where(possible | ((items == 0) & (runs == 0)), ways, -np.inf)


def _markov_ratio(
    dates: int, count: np.ndarray, runs: np.ndarray, first: np.ndarray, last: np.ndarray
) -> np.ndarray:
    after_exception = count - last
    chain = _log_likelihood(count - runs, after_exception)
    chain += _log_likelihood(runs - first, dates - 1 - after_exception)
    return np.maximum(2 * (chain - _log_likelihood(count - first, dates - 1)), 0)


def _coverage_ratio(count: np.ndarray, dates: int, rate: float) -> np.ndarray:
    return np.maximum(2 * (_log_likelihood(count, dates) - _log_likelihood(count, dates, rate)), 0)


def _log_likelihood(
    count: np.ndarray, dates: np.ndarray | int, rate: float | None = None
) -> np.ndarray:
    """Of one Bernoulli sequence, at its own share if no `rate` is given."""
    share = count / np.maximum(dates, 1) if rate is None else rate
    return np.asarray(xlogy(count, share) + xlogy(dates - count, 1 - share))


def _log_choose(items: np.ndarray | int, chosen: np.ndarray) -> np.ndarray:
    log_factorial = gammaln(np.arange(np.max(items) + 1) + 1.0)
    return np.asarray(log_factorial[items] - log_factorial[chosen] - log_factorial[items - chosen])


def _tail(statistics: np.ndarray, ratios: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """The total chance of the `ratios` that are at least each statistic."""
    order = np.argsort(-ratios)
    totals = np.concatenate([[0], np.cumsum(chances[order])])
    larger = np.searchsorted(-ratios[order], _TIE * (1 + statistics) - statistics, "right")
    return np.where(larger == len(ratios), 1, np.minimum(totals[larger], 1))
