"""The backtests of each cell, from the worst of its subsamples that do not overlap."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from forecheck.families.backtest.dynamic_quantile import dynamic_quantile
from forecheck.families.backtest.exception_tests import christoffersen, independence, kupiec
from forecheck.numerics.bootstrap.streams import stream

TESTS = ("kupiec", "christoffersen", "dynamic_quantile", "independence")
_MOST_EXCEPTION_DRAWS = 20_000_000  # about a second


@dataclass(frozen=True)
class Subsamples:
    exceptions: np.ndarray  # these three are [row]
    ties: np.ndarray
    forecast: np.ndarray
    rows: list[np.ndarray]  # these three are [cell]
    strides: np.ndarray
    rates: np.ndarray

    def of_cell(self, cell: int) -> list[np.ndarray]:
        stride = self.strides[cell]
        return [self.rows[cell][first::stride] for first in range(stride)]

    def tests(self, in_order: np.ndarray, draws: int, seed: int) -> np.ndarray:
        """[test, statistic or p-value, cell]. Only cells `in_order` get more than Kupiec's."""
        alike = defaultdict(list)
        for number, rate in enumerate(self.rates):
            for own in self.of_cell(number):
                alike[len(own), rate].append((number, own))
        owners, results = [], []
        for (dates, rate), members in alike.items():
            cell, rows = (np.array(part) for part in zip(*members, strict=True))
            found = np.full((len(TESTS), 2, len(cell)), np.nan)
            counts = self.exceptions[rows].sum(axis=1)
            found[0] = kupiec(counts, counts + self.ties[rows].sum(axis=1), dates, rate)
            if (chosen := in_order[cell]).any():
                these, forecast = self.exceptions[rows[chosen]], self.forecast[rows[chosen]]
                rng = stream(seed, "dynamic quantile", dates, rate)
                found[1][:, chosen] = christoffersen(these, rate)
                found[2][:, chosen] = dynamic_quantile(these, forecast, rate, draws, rng)
                found[3][:, chosen] = independence(these)
            owners.append(cell)
            results.append(found)
        owner, worst = np.concatenate(owners), []
        firsts = np.searchsorted(np.sort(owner), np.arange(len(in_order)))
        for test in np.concatenate(results, axis=2):
            worst.append(test[:, np.lexsort((-test[0], test[1], owner))[firsts]])
        return np.array(worst)

    def lift_floor(self, found: np.ndarray, draws: int, most: int, seed: int) -> None:
        """Redraw the most extreme dynamic quantile test in `found`, with up to `most` draws.

        Only a p-value at its floor is replaced, by one that is valid by itself, so the size holds.
        """
        statistics, pvalues = found[TESTS.index("dynamic_quantile")]
        cell = np.lexsort((-statistics, pvalues * self.strides))[0]
        if not pvalues[cell] * self.strides[cell] < 100 * np.nanmin(found[:2, 1] * self.strides):
            return  # an exact test is far ahead
        rate = self.rates[cell]
        most = min(most, int(_MOST_EXCEPTION_DRAWS / (len(self.rows[cell]) * rate)))
        while pvalues[cell] * (draws + 1) < 2.5 and draws < most:
            draws = min(10 * draws, most)
            rng = stream(seed, "dynamic quantile", draws)
            tests = [
                dynamic_quantile(self.exceptions[None, r], self.forecast[None, r], rate, draws, rng)
                for r in self.of_cell(cell)
            ]
            statistics[cell], pvalues[cell] = min(tests, key=lambda t: (t[1, 0], -t[0, 0]))[:, 0]
