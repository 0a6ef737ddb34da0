"""Heat maps, with the number in each cell where it fits."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from forecheck.core.presentation import HeatMap

_SIZES = (0.01, 0.05, 0.1)
_SHADES = {
    "p ≤ 0.01": "#9c2a00",
    "p ≤ 0.05": "#ec8545",
    "p ≤ 0.1": "#fbdcb9",
    "p > 0.1": "#dde9f2",
}
_ROW = 0.14  # inches: the least that holds a line of text
_MARGIN = 0.75
_TALLEST = 8.0


def heat_map_height(mark: HeatMap) -> float:
    """The inches that keep its rows readable, up to a page."""
    return min(_TALLEST, _MARGIN + _ROW * len(mark.values) + _upright_room(mark))


def draw_heat_map(axes: Axes, mark: HeatMap, width: float, height: float) -> dict[str, Any]:
    """Returns its entries for the legend. A missing value is left white."""
    values = np.ma.masked_invalid(mark.values.to_numpy(float))
    rows, columns = _names(mark.values.index), _names(mark.values.columns)
    shading: dict[str, Any]
    if mark.pvalues:
        shaded = np.ma.array(np.searchsorted(_SIZES, values.filled(1) - 1e-12), mask=values.mask)
        shading = {"cmap": colors.ListedColormap(list(_SHADES.values())), "vmin": -0.5, "vmax": 3.5}
    elif values.count() and values.min() < 0 < values.max():
        shaded, shading = values, {"cmap": "RdBu_r", "norm": colors.CenteredNorm()}
    else:
        shaded, shading = values, {"cmap": "Blues"}
    mesh = axes.pcolormesh(shaded, edgecolors="white", linewidth=0.4, **shading)
    axes.set_ylim(len(rows), 0)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)

    across = width - 0.4 - 0.065 * max(map(len, rows)) - (0 if mark.pvalues else 0.8)
    cell_width = 72 * max(across, 0.5) / len(columns)  # points
    cell_height = 72 * max(height - _MARGIN - _upright_room(mark), 0.3) / len(rows)
    letters = int((cell_width - 2) / 4.6)
    upright = _longest_word(columns) > letters
    if not upright:
        columns = [textwrap.fill(name, letters, break_long_words=False) for name in columns]
    every = math.ceil(8 / cell_width) if upright else 1
    axes.set_xticks(np.arange(len(columns))[::every] + 0.5, columns[::every], rotation=90 * upright)
    every = math.ceil(8 / cell_height)
    axes.set_yticks(np.arange(len(rows))[::every] + 0.5, rows[::every])
    _annotate(axes, values, mesh.to_rgba(shaded), mark.pvalues, cell_width, cell_height)

    if not mark.pvalues:
        bar = axes.figure.colorbar(mesh, ax=axes, label=mark.label, pad=0.02, aspect=25)
        bar.outline.set_visible(False)
        return {}
    heading = {f"{mark.label}:": Patch(visible=False)} if mark.label else {}
    return heading | {label: Patch(color=shade) for label, shade in _SHADES.items()}


def _annotate(
    axes: Axes, values: Any, shades: Any, pvalues: bool, width: float, height: float
) -> None:
    largest = float(np.abs(values).max()) if values.count() else 0
    usual = 2 if largest == 0 else max(0, 2 - math.floor(math.log10(largest)))
    for digits in (3, 2) if pvalues else (usual, max(usual - 1, 0)):
        texts = {
            place: _number(value, digits, pvalues) for place, value in np.ma.ndenumerate(values)
        }
        size = min(7.5, height - 2, (width - 2) / (0.62 * max(map(len, texts.values()), default=1)))
        if size >= 6:
            break
    if size < 5:
        return
    for (row, column), text in texts.items():
        dark = shades[row, column, :3] @ (0.3, 0.59, 0.11) < 0.5
        style: dict[str, Any] = {"size": size, "color": "white" if dark else "0.1"}
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center_baseline", **style)
    for drawn in axes.texts:
        drawn.set_in_layout(False)


def _number(value: float, digits: int, pvalue: bool) -> str:
    if digits > 6 or abs(value) >= 1e7:
        return f"{value:.1e}".replace("-", "−")
    text = f"{value:z.{digits}f}".replace("-", "−")
    if pvalue and float(text) == 0:
        return f"<.{'1':0>{digits}}"
    return text.removeprefix("0") if pvalue and digits == 2 else text


def _upright_room(mark: HeatMap) -> float:
    """Inches for column names so long that they will stand upright on any page."""
    names = _names(mark.values.columns)
    return 0.06 * max(map(len, names)) if _longest_word(names) * len(names) > 85 else 0


def _longest_word(names: list[str]) -> int:
    return max((len(word) for name in names for word in name.split()), default=1)


def _names(index: pd.Index) -> list[str]:
    def word(name: Any) -> str:
        return f"{name:g}" if isinstance(name, float) else " ".join(str(name).split())

    names = [", ".join(map(word, key)) if isinstance(key, tuple) else word(key) for key in index]
    return [name if len(name) <= 36 else f"{name[:20]}…{name[-15:]}" for name in names]
