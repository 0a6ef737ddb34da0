"""GARCH(1,1) and GJR with Student-t errors: the likelihood, its maximum, and simulated paths.

The parameters are (mean, omega, persistence, share, tilt, 1 / degrees of freedom). With
a = persistence x share, beta is persistence - a, and a shock weighs 2a x tilt if negative and
2a x (1 - tilt) if not. In these terms all of arch's constraints are bounds. GARCH has tilt 1/2.
"""

import math

import numpy as np

from forecheck.numerics.compiled import inline_kernel, kernel, summing_kernel

SIZE = 6
_LOWER = (-np.inf, 1e-8, 0.0, 0.0, 0.0, 1 / 500)
_UPPER = (np.inf, np.inf, 1.0, 1.0, 1.0, 1 / 2.05)
_COLD_STARTS = ((0.98, 0.08), (0.85, 0.15), (0.3, 0.6))  # persistence and share
_TILT = 4
_CONVERGED = 1e-8  # the gain in log likelihood that a Newton step still promises
_COLD_EVERY = 250  # origins between searches for a better local maximum


@inline_kernel
def weights(parameters: np.ndarray) -> tuple[float, float, float]:
    """Those of a positive shock, of a negative shock, and of the last variance."""
    shock = parameters[2] * parameters[3]
    return 2 * shock * (1 - parameters[4]), 2 * shock * parameters[4], parameters[2] - shock


@summing_kernel
def backcast(returns: np.ndarray) -> float:
    """The variance before the sample, as arch defines it."""
    mean = 0.0
    for t in range(len(returns)):
        mean += returns[t]
    mean /= len(returns)
    total, mass, weight = 0.0, 0.0, 1.0
    for t in range(min(75, len(returns))):
        total, mass, weight = (
            total + weight * (returns[t] - mean) ** 2,
            mass + weight,
            0.94 * weight,
        )
    return total / mass


@inline_kernel
def _digamma(x: float) -> float:
    total = 0.0
    while x < 12:
        total, x = total - 1 / x, x + 1
    r = 1 / (x * x)
    return total + math.log(x) - 0.5 / x - r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)))


@summing_kernel
def log_likelihood(
    returns: np.ndarray, before: float, parameters: np.ndarray, score: np.ndarray
) -> float:
    """The log likelihood. Its gradient goes into `score`."""
    mean, omega, persistence, share, tilt = (
        parameters[0],
        parameters[1],
        parameters[2],
        parameters[3],
        parameters[4],
    )
    freedom, dates = 1 / parameters[5], len(returns)
    up, down, beta = weights(parameters)
    variance = omega + persistence * before
    # The variance's derivatives, and the likelihood's, by mean, omega, up, down and beta.
    v_mean, v_omega, v_up, v_down, v_beta = 0.0, 1.0, before / 2, before / 2, before
    s_mean = s_omega = s_up = s_down = s_beta = tail_sum = log_variance = log_tail = 0.0
    for first in range(0, dates, 16):
        variances = tails = 1.0  # one logarithm serves a product of many terms
        for t in range(np.uint64(first), np.uint64(min(first + 16, dates))):
            shock = returns[t] - mean
            square = shock * shock
            precision = 1 / variance
            spread = (freedom - 2) * variance + square
            inverse_spread = 1 / spread
            variances *= variance
            tails *= spread * precision
            tail = square * inverse_spread
            tail_sum += tail
            pull = 0.5 * precision * ((freedom + 1) * tail - 1)
            s_mean += pull * v_mean + (freedom + 1) * shock * inverse_spread
            s_omega += pull * v_omega
            s_up += pull * v_up
            s_down += pull * v_down
            s_beta += pull * v_beta
            fall = min(shock, 0.0)
            rise = shock - fall
            v_mean = beta * v_mean - 2 * (up * rise + down * fall)
            v_omega = beta * v_omega + 1
            v_up = beta * v_up + rise * rise
            v_down = beta * v_down + fall * fall
            v_beta = beta * v_beta + variance
            variance = beta * variance + (omega + up * rise * rise + down * fall * fall)
        log_variance += math.log(variances)
        log_tail += math.log(tails)
    log_tail -= dates * math.log(freedom - 2)
    s_shock = 2 * (1 - tilt) * s_up + 2 * tilt * s_down
    s_freedom = dates * (_digamma((freedom + 1) / 2) - _digamma(freedom / 2) - 1 / (freedom - 2))
    s_freedom += (freedom + 1) / (freedom - 2) * tail_sum - log_tail
    score[0], score[1] = s_mean, s_omega
    score[2] = share * s_shock + (1 - share) * s_beta
    score[3] = persistence * (s_shock - s_beta)
    score[4] = 2 * persistence * share * (s_down - s_up)
    score[5] = -0.5 * s_freedom * freedom * freedom
    constant = math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)
    constant -= 0.5 * math.log(math.pi * (freedom - 2))
    return dates * constant - 0.5 * log_variance - 0.5 * (freedom + 1) * log_tail


@kernel
def refit(
    returns: np.ndarray, starts: np.ndarray, stops: np.ndarray, asymmetric: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The parameters and the log likelihood (NaN if not maximised) for each window of returns.

    Returns should have a variance near one. A window starts from the last one's maximum and
    curvature, so that most take two or three passes over the data.
    """
    estimates, values = np.empty((len(stops), SIZE)), np.empty(len(stops))
    parameters, curvature = np.zeros(SIZE), np.zeros((SIZE, SIZE))
    for window in range(len(stops)):
        sample = returns[starts[window] : stops[window]]
        before, best = backcast(sample), -np.inf
        if window:
            best = _climb(sample, before, parameters, curvature, asymmetric)
        # Short samples and those with little clustering have several local maxima.
        doubtful = len(sample) < 1000 or parameters[2] * parameters[3] < 0.01
        if window % _COLD_EVERY == 0 or doubtful or best == -np.inf:
            for persistence, share in _COLD_STARTS:
                trial = np.array([0.0, 0.0, persistence, share, 0.5, 1 / 8])
                trial[0], trial[1] = sample.mean(), (1 - persistence) * sample.var()
                trial_curvature = np.zeros((SIZE, SIZE))
                value = _climb(sample, before, trial, trial_curvature, asymmetric)
                if value > best + 1e-6:
                    best, parameters, curvature = value, trial, trial_curvature
        for k in range(SIZE):
            estimates[window, k] = parameters[k]
        values[window] = best if best > -np.inf else np.nan
    return estimates, values


@kernel
def _climb(
    returns: np.ndarray,
    before: float,
    parameters: np.ndarray,
    curvature: np.ndarray,
    asymmetric: bool,
) -> float:
    """Projected, damped Newton steps, in place. Minus infinity if they do not converge."""
    score, trial_score, trial, step = np.empty(SIZE), np.empty(SIZE), np.empty(SIZE), np.empty(SIZE)
    free = np.empty(SIZE, np.bool_)
    value = log_likelihood(returns, before, parameters, score)
    damping, last_gain, fresh, renew = 0.0, np.inf, False, curvature[0, 0] == 0
    for _ in range(2000):
        if renew:
            _measure_curvature(returns, before, parameters, score, curvature, asymmetric)
            fresh, renew, last_gain = True, False, np.inf
        for k in range(SIZE):
            held = parameters[k] <= _LOWER[k] if score[k] < 0 else parameters[k] >= _UPPER[k]
            free[k] = not held and (asymmetric or k != _TILT) and curvature[k, k] != 0
        gain = _newton_step(curvature, score, free, damping, step)
        if gain < _CONVERGED and (fresh or damping == 0):
            return value
        if not fresh and not gain < 0.02 * last_gain:
            renew = True
            continue
        trial_value = -np.inf
        if gain < np.inf:
            for k in range(SIZE):
                trial[k] = min(max(parameters[k] + step[k], _LOWER[k]), _UPPER[k])
            trial_value = log_likelihood(returns, before, trial, trial_score)
        if value < trial_value < np.inf:
            for k in range(SIZE):
                parameters[k], score[k] = trial[k], trial_score[k]
            value, last_gain, fresh = trial_value, gain, False
            damping = damping / 10 if damping > 1e-5 else 0.0
        elif fresh:
            damping = max(10 * damping, 1e-5)
        else:
            renew = True
    return -np.inf


@kernel
def _measure_curvature(
    returns: np.ndarray,
    before: float,
    parameters: np.ndarray,
    score: np.ndarray,
    curvature: np.ndarray,
    asymmetric: bool,
) -> None:
    """Minus the Hessian, from differences of the analytic score."""
    moved = np.empty(SIZE)
    for k in range(SIZE):
        if asymmetric or k != _TILT:
            kept = parameters[k]
            change = 1e-7 if kept + 1e-7 <= _UPPER[k] else -1e-7
            parameters[k] = kept + change
            log_likelihood(returns, before, parameters, moved)
            parameters[k] = kept
            for j in range(SIZE):
                curvature[k, j] = (score[j] - moved[j]) / change


@kernel
def _newton_step(
    curvature: np.ndarray, score: np.ndarray, free: np.ndarray, damping: float, step: np.ndarray
) -> float:
    """Solve for the free parameters' step. Returns its promised gain; infinite if not concave."""
    matrix = np.zeros((SIZE, SIZE))
    for a in range(SIZE):
        step[a] = score[a] if free[a] else 0.0
        for b in range(SIZE):
            if free[a] and free[b]:
                matrix[a, b] = 0.5 * (curvature[a, b] + curvature[b, a])
        matrix[a, a] += damping * (abs(matrix[a, a]) + 1e-3) if free[a] else 1.0
    for a in range(SIZE):
        if not matrix[a, a] > 0:
            return np.inf
        for b in range(SIZE):
            if b != a:
                factor = matrix[b, a] / matrix[a, a]
                step[b] -= factor * step[a]
                for c in range(SIZE):
                    matrix[b, c] -= factor * matrix[a, c]
    gain = 0.0
    for a in range(SIZE):
        step[a] /= matrix[a, a]
        gain += 0.5 * step[a] * score[a]
    return gain


@summing_kernel
def simulate_paths(
    returns: np.ndarray, fitted: int, parameters: np.ndarray, uniforms: np.ndarray
) -> np.ndarray:
    """[step, path] after `returns`, resampling the residuals of the first `fitted` of them."""
    mean, omega = parameters[0], parameters[1]
    up, down, beta = weights(parameters)
    variance = omega + parameters[2] * backcast(returns[:fitted])
    residuals = np.empty(len(returns))
    for t in range(len(returns)):
        shock = returns[t] - mean
        residuals[t] = shock / math.sqrt(variance)
        variance = beta * variance + (omega + (down if shock < 0 else up) * shock * shock)
    steps, count = uniforms.shape
    paths, variances = np.empty((steps, count)), np.full(count, variance)
    for step in range(steps):
        for path in range(count):
            paths[step, path] = residuals[min(int(uniforms[step, path] * fitted), fitted - 1)]
        for path in range(count):
            shock = paths[step, path] * math.sqrt(variances[path])
            paths[step, path] = mean + shock
            weight = down if shock < 0 else up
            variances[path] = beta * variances[path] + omega + weight * shock * shock
    return paths
