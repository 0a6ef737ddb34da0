"""One plot's marks and axes."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes

from forecheck.core.presentation import Band, Bars, Guide, HeatMap, Line, Plot, Points
from forecheck.exhibits.heat_maps import draw_heat_map
from forecheck.exhibits.shades import colour_of

_LETTERS_PER_INCH = 14


@dataclass
class Legend:
    """What the plots of a figure share: a label has one entry and one colour."""

    handles: dict[str, Any] = field(default_factory=dict)
    colours: dict[str, int] = field(default_factory=dict)

    def free_colour(self) -> int:
        return min(set(range(len(self.colours) + 1)) - set(self.colours.values()))


def draw_plot(axes: Axes, plot: Plot, legend: Legend, width: float, height: float) -> None:
    """`width` and `height` are the inches that the plot has, labels included."""
    turn, xs = 0, []
    groups = [mark for mark in plot.marks if isinstance(mark, Bars) and not np.any(mark.bottom)]
    stacked = any(isinstance(mark, Bars) and np.any(mark.bottom) for mark in plot.marks)
    for mark in plot.marks:
        if isinstance(mark, HeatMap):
            legend.handles |= draw_heat_map(axes, mark, width, height)
            continue
        if isinstance(mark, Guide):
            handle = _draw_guide(axes, mark)
        else:
            colour = mark.colour
            if colour is None:
                colour, turn = turn, turn + 1
                if mark.label:
                    colour = legend.colours.get(mark.label, legend.free_colour())
            if mark.label and isinstance(colour, int):
                legend.colours.setdefault(mark.label, colour)
            shade = colour_of(colour)
            xs.append(_values(mark.x))
            if isinstance(mark, Bars):
                handle = _draw_bars(axes, mark, xs[-1], shade, [mark] if stacked else groups)
            else:
                handle = _draw_series(axes, mark, xs[-1], shade)
        if mark.label:
            legend.handles.setdefault(mark.label, handle)
    if xs:
        _scale_axes(axes, plot, xs, width, height)
    if plot.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.tick_params("y", which="minor", left=False, labelleft=False)
    axes.set_title(_wrapped(plot.title, width - 0.5))
    axes.set_xlabel(_wrapped(plot.xlabel, width - 0.3))
    axes.set_ylabel(_wrapped(plot.ylabel, height - 0.2))


def _values(given: Any) -> np.ndarray:
    index = pd.Index(np.atleast_1d(given))
    return np.asarray(index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index)


def _draw_series(axes: Axes, mark: Line | Points | Band, x: np.ndarray, colour: str) -> Any:
    if isinstance(mark, Band):
        low, high = np.asarray(mark.low, float), np.asarray(mark.high, float)
        return axes.fill_between(x, low, high, color=colour, alpha=mark.opacity, linewidth=0)
    if isinstance(mark, Points):
        style: dict[str, Any] = {
            "linestyle": "none",
            "marker": mark.marker,
            "markersize": mark.size**0.5,  # `size` is an area, in square points
            "markeredgewidth": 0.8 if mark.marker == "x" else 0,
        }
    else:
        style = {
            "linestyle": "--" if mark.dashed else "-",
            "linewidth": mark.width,
            "marker": "o" if mark.markers else "",
            "markersize": 3,
        }
    return axes.plot(x, np.asarray(mark.y, float), color=colour, **style)[0]


def _draw_bars(axes: Axes, mark: Bars, x: np.ndarray, colour: str, group: list[Bars]) -> Any:
    """Bars that all start at zero stand side by side."""
    place = [other is mark for other in group].index(True)
    axes.xaxis.update_units(x)  # names and dates become numbers
    centres = np.asarray(axes.convert_xunits(x), float)
    gaps = np.diff(np.unique(centres))
    step = gaps.min() if len(gaps) else 1.0
    width = 0.8 * step / len(group)
    return axes.bar(
        centres + (place - (len(group) - 1) / 2) * width,
        np.asarray(mark.height, float),
        width,
        bottom=np.asarray(mark.bottom, float),
        color=colour,
        linewidth=0,
    )


def _draw_guide(axes: Axes, mark: Guide) -> Any:
    style: dict[str, Any] = {"color": "0.35", "linewidth": 0.7, "linestyle": (0, (4, 2))}
    if mark.y is not None:
        return axes.axhline(mark.y, **style)
    if mark.x is not None:
        return axes.axvline(mark.x, **{**style, "linestyle": ":", "linewidth": 0.9})
    # The point that anchors the diagonal must not stretch the axes.
    limits, fresh = axes.dataLim.frozen(), axes.ignore_existing_data_limits
    line = axes.axline((0, 0), slope=1, **style)
    axes.dataLim.set(limits)
    axes.ignore_existing_data_limits = fresh
    return line


def _scale_axes(axes: Axes, plot: Plot, xs: list[np.ndarray], width: float, height: float) -> None:
    kinds = {x.dtype.kind for x in xs if len(x)}
    room = max(3, int(1.4 * width))
    steps = [1, 2, 5, 10]
    axes.yaxis.set_major_locator(ticker.MaxNLocator(max(4, int(3 * height)), steps=steps))
    if plot.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_locator(ticker.NullLocator())
    elif "M" in kinds:
        locator = dates.AutoDateLocator(minticks=2, maxticks=max(5, room))
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        axes.set_xmargin(0.01)
    elif kinds & set("OUT"):
        names = {str(name) for x in xs for name in x}
        if len(names) * (max(map(len, names)) + 1) > _LETTERS_PER_INCH * (width - 0.5):
            axes.tick_params(axis="x", labelrotation=90)
    else:
        whole = kinds <= set("iu")
        fitting = int(_LETTERS_PER_INCH * (width - 0.7) / (_tick_letters(xs) + 1.5))
        ticks = max(2, min(room + 2, fitting))
        axes.xaxis.set_major_locator(ticker.MaxNLocator(ticks, integer=whole, steps=steps))
    if plot.xticks is not None:
        axes.set_xticks(list(plot.xticks))
        if "M" not in kinds:
            axes.xaxis.set_major_formatter(lambda x, _: f"{x:g}".replace("-", "−"))
    if plot.xlim is not None:
        axes.set_xlim(plot.xlim)
    if plot.ylim is not None:
        axes.set_ylim(plot.ylim)


def _tick_letters(xs: list[np.ndarray]) -> int:
    """About how long the labels of an axis with these values will be."""
    values = np.concatenate(xs).astype(float)
    values = values[np.isfinite(values)]
    if not len(values) or not np.ptp(values):
        return 4
    decimals = int(np.clip(np.ceil(-np.log10(np.ptp(values) / 4)), 0, 6))
    return min(8, max(len(f"{end:.{decimals}f}") for end in (values.min(), values.max())))


def _wrapped(text: str, inches: float) -> str:
    letters = max(12, int(_LETTERS_PER_INCH * inches))
    return "\n".join(
        textwrap.fill(line, letters, max_lines=3, placeholder="…") for line in text.splitlines()
    )
