"""Bets against forecasts, and the wealth that they make. Arrays are [date, ..., bet].

A bet multiplies its stake by a factor whose mean is at most 1 if the forecast is right.
"""

from typing import NamedTuple

import numpy as np

_ODDS = np.array([1.5, 3, 6, 1 / 1.5, 1 / 3, 1 / 6])
_LEANS = np.array([0.2, 0.4, 0.7, -0.2, -0.4, -0.7])
_CAP = 1e100


class Bets(NamedTuple):
    factors: np.ndarray
    shares: np.ndarray
    patience: float  # how slowly the stakes are released
    findings: tuple[str, ...]  # what each bet's winning says


def on_quantiles(forecast: np.ndarray, observed: np.ndarray, level: float, stride: int) -> Bets:
    """On the hit rate, on a wrong slope, and on hits that follow hits."""
    counts = np.arange(len(forecast)).reshape(-1, *[1] * (forecast.ndim - 1))
    gaps = forecast - (np.cumsum(forecast, axis=0) - forecast) / np.maximum(counts, 1)
    telling = (counts > 0) & (np.abs(gaps) > 1e-9 * np.maximum.accumulate(np.abs(forecast)))
    hits = np.where(np.isnan(observed), 0, ((observed < forecast) - level) / max(level, 1 - level))
    last = np.concatenate([np.zeros_like(hits[:stride]), hits[:-stride]])
    signals = np.stack([np.ones_like(hits), np.sign(gaps) * telling, last], axis=-1)
    odds = (_ODDS ** signals[..., None]).reshape(*hits.shape, -1)
    # A tie counts against the bet, which keeps it fair for counts.
    hit = np.where(odds > 1, (observed < forecast)[..., None], (observed <= forecast)[..., None])
    findings = (
        "are too high",
        "are too low",
        "move too much",
        "move too little",
        "have hits that cluster",
        "have hits that alternate",
    )
    factors = np.where(hit, odds, 1) / (1 - level + level * odds)
    shares = np.repeat([1 / 12, 1 / 24, 1 / 24], 6)
    return Bets(factors, shares, _patience(level), tuple(np.repeat(findings, 3).tolist()))


def on_shortfall(
    forecast: np.ndarray, shortfall: np.ndarray, observed: np.ndarray, level: float
) -> Bets:
    """Wang, Wang and Ziegel (2025). No bet on overstated risk exists; the quantile's covers it."""
    tail = min(level, 1 - level)
    weights = np.maximum((forecast - observed) / (forecast - shortfall), 0) / tail
    stakes = np.minimum(tail * np.array([0.25, 0.5, 1, 2]), 0.5)
    factors = 1 + stakes * (weights[..., None] - 1)
    return Bets(factors, np.full(4, 1 / 4), _patience(level), ("understate risk",) * 4)


def on_means(forecast: np.ndarray, observed: np.ndarray, bound: float) -> Bets:
    errors = ((observed - forecast) / bound)[..., None]
    factors = 1 + _LEANS * errors + _LEANS**2 * (errors**2 - 1) / 2
    sides = np.repeat(["low", "high"], 3)
    findings = (f"are too {side}, or their errors exceed the bound of {bound:g}" for side in sides)
    return Bets(factors, np.full(6, 1 / 6), 50, tuple(findings))


def holdings(bets: Bets, scored: np.ndarray, stride: int) -> tuple[np.ndarray, np.ndarray]:
    """Each bet's part of the wealth after each date, and the wealth [date, ...] of its subsample.

    The stake is released gradually, so that a fresh bet starts at every date and good years do not
    numb the monitor. That is forecheck's own. Dates that are not `scored` change nothing.
    """
    dates, rounds = len(scored), -(-len(scored) // stride)
    padding = [(0, rounds * stride - dates)] + [(0, 0)] * (bets.factors.ndim - 1)
    shape = (rounds, stride, *[1] * (bets.factors.ndim - 1))
    counts = np.pad(scored, padding[0]).reshape(shape).cumsum(axis=0)
    unstaked = bets.patience / (bets.patience + counts)
    stakes = -np.diff(unstaked, axis=0, prepend=1)
    factors = np.pad(bets.factors, padding).reshape(rounds, stride, *bets.factors.shape[1:])
    held, before = np.where(stakes > 0, factors, 1), np.zeros(factors.shape[1:])
    for turn in range(rounds):
        before = held[turn] = np.minimum((before + stakes[turn]) * held[turn], _CAP)
    held *= bets.shares
    wealth = held.sum(axis=-1) + unstaked[..., 0]
    return held.reshape(-1, *held.shape[2:])[:dates], wealth.reshape(-1, *wealth.shape[2:])[:dates]


def _patience(level: float) -> float:
    return max(50, 10 / min(level, 1 - level))
