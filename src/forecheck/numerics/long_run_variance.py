"""The Bartlett (Newey-West) long-run variance that every family shares."""

import numpy as np

from forecheck.numerics.compiled import summing_kernel


@summing_kernel
def long_run_covariance(moments: np.ndarray, bandwidth: float, centred: bool) -> np.ndarray:
    """G0 + sum over 1 <= j < bandwidth of (1 - j / bandwidth)(Gj + Gj'), each Gj divided by n.

    `moments` is [date, moment]. Newey and West's L lags are a bandwidth of L + 1.
    """
    dates, size = moments.shape
    series = np.empty((size, dates))
    for a in range(size):
        mean = 0.0
        if centred:
            for t in range(dates):
                mean += moments[t, a] / dates
        for t in range(dates):
            series[a, t] = moments[t, a] - mean
    covariance = np.zeros((size, size))
    smoothed = np.empty(dates)
    for a in range(size):
        for t in range(dates):
            smoothed[t] = 0.5 * series[a, t]
        for lag in range(1, min(int(np.ceil(bandwidth)), dates)):
            weight, later, earlier = 1.0 - lag / bandwidth, smoothed[lag:], series[a]
            for t in range(dates - lag):
                later[t] += weight * earlier[t]
        for b in range(size):
            total = 0.0
            for t in range(dates):
                total += smoothed[t] * series[b, t]
            covariance[a, b] += total / dates
            covariance[b, a] += total / dates
    return covariance


def long_run_variances(moments: np.ndarray, bandwidth: float) -> np.ndarray:
    """The diagonal of the centred `long_run_covariance`, for when there are many moments."""
    centred = moments - moments.mean(axis=0)
    total = np.einsum("tk,tk->k", centred, centred)
    for lag in range(1, min(int(np.ceil(bandwidth)), len(moments))):
        total += 2 * (1 - lag / bandwidth) * np.einsum("tk,tk->k", centred[lag:], centred[:-lag])
    return total / len(moments)


@summing_kernel
def automatic_bandwidth(moments: np.ndarray, centred: bool) -> float:
    """Newey and West's (1994) bandwidth for the sum of the moments, without prewhitening."""
    dates, size = moments.shape
    total = np.zeros(dates)
    mean = 0.0
    for t in range(dates):
        for a in range(size):
            total[t] += moments[t, a]
        mean += total[t] / dates
    if centred:
        for t in range(dates):
            total[t] -= mean
    density, slope = 0.0, 0.0
    for lag in range(min(int(4 * (dates / 100) ** (2 / 9)) + 1, dates)):
        product, later = 0.0, total[lag:]
        for t in range(dates - lag):
            product += later[t] * total[t]
        density += 2 * product if lag else product
        slope += 2 * lag * product
    return 1.1447 * (dates * (slope / density) ** 2) ** (1 / 3) if density else 1.0


def overlap_share(steps: int) -> float:
    """The share that a bandwidth of `steps` sees of the long-run variance of `steps`-shock sums.

    Such sums are the errors of optimal forecasts of a random walk, which overlap as much as any.
    """
    return 1 - (steps**2 - 1) / (3 * steps**2)
