"""Colours, and a heat map's shades and text: what the drawn and the browser's figures share."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from forecheck.core.presentation import Colour, HeatMap

# Okabe and Ito's colours, then some of Paul Tol's: colour-blind readers can tell them apart.
_PALETTE = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#332288", "#882255", "#999933", "#44AA99", "#661100", "#777777"),
)
_NAMED = {"black": "#1a1a1a", "grey": "#8c8c8c"}
# Purple and green, so that no shade of a signed quantity passes for a p-value's.
_SIGNED = (
    *("#1b7837", "#5aae61", "#a6dba0", "#d9f0d3", "#f0f0f0"),
    *("#e7d4e8", "#c2a5cf", "#9970ab", "#762a83"),
)


class Scale(NamedTuple):
    """A value takes the colour of the first edge that it does not exceed, or else the last."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]

    def classes(self, values: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.edges, values - 1e-12 * np.abs(values))


PVALUES = Scale((0.01, 0.05, 0.1), ("#9c2a00", "#ec8545", "#fbdcb9", "#dde9f2"))
PVALUE_LABELS = (*(f"p ≤ {size:g}" for size in PVALUES.edges), f"p > {PVALUES.edges[-1]:g}")


def colour_of(colour: Colour) -> str:
    return _NAMED[colour] if isinstance(colour, str) else _PALETTE[(colour or 0) % len(_PALETTE)]


def is_dark(colour: str) -> bool:
    red, green, blue = bytes.fromhex(colour[1:])
    return 0.3 * red + 0.59 * green + 0.11 * blue < 135


def scale_of(mark: HeatMap) -> Scale:
    """Zero is always grey. A quantity in the outcome's units has steps that fit its values."""
    if mark.pvalues:
        return PVALUES
    steps = mark.steps
    if steps is None:
        step = float(f"{(_largest(mark.values.to_numpy(float)) or 1) / 5:.2g}")
        steps = (step, 2 * step, 3 * step, 4 * step)
    return Scale((*(-step for step in reversed(steps)), *steps), _SIGNED)


def usual_digits(values: np.ndarray) -> int:
    """The decimals that give the largest value three figures."""
    largest = _largest(values)
    return 2 if largest == 0 else max(0, 2 - math.floor(math.log10(largest)))


def cell_text(value: float, digits: int, pvalue: bool) -> str:
    if digits > 6 or abs(value) >= 1e7:
        return f"{value:.1e}".replace("-", "−")
    text = f"{value:z.{digits}f}".replace("-", "−")
    if pvalue and float(text) == 0:
        return f"<.{'1':0>{digits}}"
    return text.removeprefix("0") if pvalue and digits == 2 else text


def axis_names(index: pd.Index) -> list[str]:
    def word(name: Any) -> str:
        return f"{name:g}" if isinstance(name, float) else " ".join(str(name).split())

    names = [", ".join(map(word, key)) if isinstance(key, tuple) else word(key) for key in index]
    return [name if len(name) <= 36 else f"{name[:20]}…{name[-15:]}" for name in names]


def _largest(values: np.ndarray) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))
