"""Heat maps, with the number in each cell where it fits."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from forecheck.core.presentation import HeatMap
from forecheck.exhibits.shades import (
    PVALUE_LABELS,
    axis_names,
    cell_text,
    is_dark,
    scale_of,
    usual_digits,
)

_ROW = 0.14  # inches: the least that holds a line of text
_MARGIN = 0.75
_TALLEST = 8.0


def heat_map_height(mark: HeatMap) -> float:
    """The inches that keep its rows readable, up to a page."""
    return min(_TALLEST, _MARGIN + _ROW * len(mark.values) + _upright_room(mark))


def draw_heat_map(axes: Axes, mark: HeatMap, width: float, height: float) -> dict[str, Any]:
    """Returns its entries for the legend. A missing value is left white."""
    values = np.ma.masked_invalid(mark.values.to_numpy(float))
    rows, columns = axis_names(mark.values.index), axis_names(mark.values.columns)
    scale = scale_of(mark)
    classes = np.ma.array(scale.classes(values.filled(0)), mask=values.mask)
    shading: dict[str, Any] = {"vmin": -0.5, "vmax": len(scale.colours) - 0.5}
    shades = colors.ListedColormap(scale.colours)
    mesh = axes.pcolormesh(classes, cmap=shades, edgecolors="white", linewidth=0.4, **shading)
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
    dark = np.array(list(map(is_dark, scale.colours)))[classes.data]
    _annotate(axes, values, dark, mark.pvalues, cell_width, cell_height)

    if not mark.pvalues:
        bar = axes.figure.colorbar(mesh, ax=axes, label=mark.label, pad=0.02, aspect=25)
        every = 1 if height > 1.5 else 2  # of the steps on either side of zero
        edges = [at for at in range(len(scale.edges)) if min(at, 7 - at) % every == 0]
        unsigned = mark.steps is None and values.count() and values.min() >= 0
        edges = [at for at in edges if scale.edges[at] > 0 or not unsigned]
        labels = [f"{scale.edges[at]:g}".replace("-", "−") for at in edges]
        bar.set_ticks([at + 0.5 for at in edges], labels=labels)
        if unsigned:
            bar.ax.set_ylim(len(scale.edges) / 2 - 0.5, None)  # it may be that none can be negative
        bar.outline.set_visible(False)
        return {}
    entries = zip(PVALUE_LABELS, scale.colours, strict=True)
    heading = {f"{mark.label}:": Patch(visible=False)} if mark.label else {}
    return heading | {label: Patch(color=shade) for label, shade in entries}


def _annotate(
    axes: Axes, values: Any, dark: Any, pvalues: bool, width: float, height: float
) -> None:
    usual = usual_digits(values.filled(0))
    for digits in (3, 2) if pvalues else (usual, max(usual - 1, 0)):
        texts = {
            place: cell_text(value, digits, pvalues) for place, value in np.ma.ndenumerate(values)
        }
        size = min(7.5, height - 2, (width - 2) / (0.62 * max(map(len, texts.values()), default=1)))
        if size >= 6:
            break
    if size < 5:
        return
    for (row, column), text in texts.items():
        style: dict[str, Any] = {"size": size, "color": "white" if dark[row, column] else "0.1"}
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center_baseline", **style)
    for drawn in axes.texts:
        drawn.set_in_layout(False)


def _upright_room(mark: HeatMap) -> float:
    """Inches for column names so long that they will stand upright on any page."""
    names = axis_names(mark.values.columns)
    return 0.06 * max(map(len, names)) if _longest_word(names) * len(names) > 85 else 0


def _longest_word(names: list[str]) -> int:
    return max((len(word) for name in names for word in name.split()), default=1)
