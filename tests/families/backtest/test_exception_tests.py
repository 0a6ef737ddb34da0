from itertools import product

import numpy as np
import pytest
from scipy import stats

from forecheck.families.backtest.exception_tests import christoffersen, independence, kupiec

DATES = 9
SEQUENCES = np.array(list(product([False, True], repeat=DATES)))
COUNTS = SEQUENCES.sum(axis=1)


def coverage_ratio(sequence, rate):
    counts = np.array([sequence.sum(), (~sequence).sum()])
    expected = len(sequence) * np.array([rate, 1 - rate])
    return stats.power_divergence(counts, expected, lambda_=0).statistic


def markov_ratio(sequence):
    table = np.zeros((2, 2))
    np.add.at(table, (sequence[:-1].astype(int), sequence[1:].astype(int)), 1)
    if 0 in table.sum(axis=0) or 0 in table.sum(axis=1):
        return 0.0
    return stats.chi2_contingency(table, correction=False, lambda_=0).statistic


def tails(ratios, chances):
    return (ratios >= ratios[:, None] - 1e-8) @ chances


@pytest.fixture(scope="module")
def markov():
    return np.array([markov_ratio(sequence) for sequence in SEQUENCES])


@pytest.mark.parametrize("rate", [0.05, 0.5])
def test_p_values_are_those_of_counting_every_sequence(rate, markov):
    chances = rate**COUNTS * (1 - rate) ** (DATES - COUNTS)
    coverage = np.array([coverage_ratio(np.arange(DATES) < k, rate) for k in range(DATES + 1)])
    for found, ratios in (
        (kupiec(COUNTS, COUNTS, DATES, rate), coverage[COUNTS]),
        (christoffersen(SEQUENCES, rate), coverage[COUNTS] + markov),
    ):
        np.testing.assert_allclose(found, [ratios, tails(ratios, chances)], atol=1e-9)


def test_independence_is_exact_given_the_count(markov):
    statistics, pvalues = independence(SEQUENCES)
    np.testing.assert_allclose(statistics, markov, atol=1e-9)
    for count in range(DATES + 1):
        same = count == COUNTS
        np.testing.assert_allclose(pvalues[same], tails(markov[same], same[same] / same.sum()))


@pytest.mark.parametrize(("dates", "rate"), [(2500, 0.01), (700, 0.5), (2000, 0.5)])
def test_size_in_long_samples(dates, rate):
    exceptions = np.random.default_rng(0).random((3000, dates)) < rate
    for _, pvalues in (christoffersen(exceptions, rate), independence(exceptions)):
        assert 0.01 < np.mean(pvalues <= 0.05) < 0.062
