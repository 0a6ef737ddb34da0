"""Where each outcome ranks among its draws."""

import numpy as np
import pandas as pd

from forecheck.core.draws import Draws
from forecheck.numerics.bootstrap.streams import stream

BINS = 10


def rank_spans(draws: Draws) -> np.ndarray:
    """[start or end, target]: the shares between which it lies, given ties and a finite sample."""
    observed = draws.targets[["observed"]].to_numpy()
    ends = [(draws.values < observed).sum(axis=1), (draws.values <= observed).sum(axis=1) + 1]
    return np.array(ends) / (draws.counts + 1)


def lots(targets: pd.DataFrame, seed: int) -> np.ndarray:
    """A uniform number for each series, horizon and date, which other rows do not change."""
    cell = targets.groupby(["series", "horizon"], sort=False)
    starts = [stream(seed, "ranks", *key).integers(2**63) for key, _ in cell.size().items()]
    dates = targets["date"].to_numpy().astype(np.int64).view(np.uint64)
    mixed = np.array(starts, np.uint64)[cell.ngroup()] + dates * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):  # SplitMix64
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return ((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) / 2**53


def histogram(spans: np.ndarray) -> np.ndarray:
    """The share in each bin. An outcome's mass lies evenly over its span, so no lot is drawn."""
    start, end = spans[:, :, None]
    return np.diff(
        np.clip((np.linspace(0, 1, BINS + 1) - start) / (end - start), 0, 1).mean(axis=0)
    )
