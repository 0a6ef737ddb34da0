"""Figures as compact data, which templates/drawing.js draws in the browser.

A height takes one byte, which is as fine as a plot's pixels. What figures have in common, such as
labels and dates, is kept once, in a list that they refer to.
"""

import json
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from forecheck.core.presentation import Band, Bars, Figure, Guide, HeatMap, Line, Plot, Points
from forecheck.exhibits.shades import PVALUES, axis_names, colour_of, scale_of, usual_digits

_ACROSS, _UP, _MISSING = 2000, 254, 255  # the steps of each axis, and the byte of no value
_Series = Line | Points | Band | Bars


class Packer:
    """`heights` holds the bytes of all marks, in the order in which they were packed."""

    def __init__(self) -> None:
        self.shared: list[str] = []
        self.heights = bytearray()
        self._places: dict[Hashable, int] = {}

    def figure(self, figure: Figure) -> list[Any]:
        plots = [self._plot(plot) for plot in figure.plots]
        return [self.share({"caption": figure.caption, "columns": figure.columns}), *plots]

    def share(self, value: object) -> int:
        text = compact_json(value)
        if text not in self._places:
            self._places[text] = len(self.shared)
            self.shared.append(text)
        return self._places[text]

    def _plot(self, plot: Plot) -> list[Any]:
        frame: dict[str, Any] = {"title": plot.title, "xlabel": plot.xlabel, "ylabel": plot.ylabel}
        for mark in plot.marks:
            if isinstance(mark, HeatMap):
                return self._heat_map(frame, mark)
        series = [m for m in plot.marks if isinstance(m, _Series) and np.size(m.x)]
        guides = [mark for mark in plot.marks if isinstance(mark, Guide)]
        axis, xs = _positions(series)
        xs = [_scaled(x, plot.log_x) for x in xs]
        ys = [_scaled(_heights(mark), plot.log_y) for mark in series]
        levels = [[guide.y] for guide in guides if guide.y is not None]
        across = _limits([plot.xlim] if plot.xlim else xs, plot.log_x and bool(plot.xlim))
        given = [_scaled(np.array(v), plot.log_y) for v in ([plot.ylim] if plot.ylim else levels)]
        up = _limits(given if plot.ylim else [*ys, *given])
        marks = []
        for turn, (mark, x, y) in enumerate(zip(series, xs, ys, strict=True)):
            known = np.isfinite(x)
            x, y = _steps(x[known], across, _ACROSS), y[:, known]
            y = np.where(np.isfinite(y), _steps(y, up, _UP), _MISSING)
            if isinstance(mark, Points) and len(x) > _ACROSS // 4:  # many lie on one another
                x, y = np.divmod(np.unique(256 * x + y[0]), 256)
            self.heights += y.astype(np.uint8).tobytes()
            marks.append(_style(mark, turn) | {"x": self._share_steps(x)})
        frame |= axis | {"log": [plot.log_x, plot.log_y], "across": across, "marks": marks}
        return [self.share(frame | {"guides": list(map(vars, guides))}), *up]

    def _share_steps(self, x: np.ndarray) -> int:
        if (key := x.tobytes()) not in self._places:
            self._places[key] = self.share(np.diff(x, prepend=0).tolist())
        return self._places[key]

    def _heat_map(self, frame: dict[str, Any], mark: HeatMap) -> list[Any]:
        values = mark.values.to_numpy(float).ravel()
        digits = 3 if mark.pvalues else min(usual_digits(values), 1 if mark.steps else 15)
        digits += bool(mark.steps and mark.steps[0] < 1)
        frame |= {
            "rows": axis_names(mark.values.index),
            "columns": axis_names(mark.values.columns),
            "unit": mark.label,
            "digits": digits,
            "scale": None if mark.pvalues else scale_of(mark)._asdict(),
        }
        numbers = thousandths(values) if mark.pvalues else _listed(np.round(values * 10.0**digits))
        return [self.share(frame), *numbers]


def thousandths(pvalues: np.ndarray) -> list[float | None]:
    """Rounded, but each on its own side of 1%, 5% and 10%, and the tiny ones still in order."""
    rounded = np.array([float(f"{pvalue:.3f}") for pvalue in pvalues.tolist()])
    numbers = np.round(1000 * rounded) + 0.1 * (PVALUES.classes(pvalues) > PVALUES.classes(rounded))
    for place in np.flatnonzero(rounded == 0):
        numbers[place] = min(float(f"{1000 * pvalues[place]:.1g}"), 0.4)
    return _listed(numbers)


def compact_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False, default=float)


def _listed(values: np.ndarray) -> list[float | None]:
    return [None if v - v != 0 else int(v) if v.is_integer() else v for v in values.tolist()]


def _positions(series: list[_Series]) -> tuple[dict[str, Any], list[np.ndarray]]:
    """What kind of axis it is, and each mark's places on it. Dates are in milliseconds."""
    xs = [np.atleast_1d(mark.x) for mark in series]
    kinds = {x.dtype.kind for x in xs}
    if "M" in kinds:
        return {"dates": True}, [x.astype("datetime64[ms]").astype(float) for x in xs]
    if kinds & set("OUT"):
        names = pd.Index(np.concatenate(xs)).unique()
        return {"names": axis_names(names)}, [names.get_indexer(pd.Index(x)) + 0.0 for x in xs]
    return {}, [x.astype(float) for x in xs]


def _heights(mark: _Series) -> np.ndarray:
    """One row, or a low and a high one."""
    if isinstance(mark, Band):
        return np.array([mark.low, mark.high], float)
    if isinstance(mark, Bars):
        height = np.asarray(mark.height, float)
        bottom = np.zeros_like(height) + np.asarray(mark.bottom, float)
        return np.array([bottom, bottom + height])
    return np.array([mark.y], float)


def _scaled(values: np.ndarray, log: bool) -> np.ndarray:
    return np.log10(np.where(values > 0, values, np.nan)) if log else values


def _limits(parts: list[Any], log: bool = False) -> list[float]:
    """Rounded outwards to a thousandth of their distance or less, which keeps them short."""
    values = _scaled(np.concatenate([[], *map(np.ravel, parts)]), log)
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if high - low <= 1e-12 * abs(high):
        low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
    digits = 2 - int(np.floor(np.log10(high - low)))
    return [round(low - 0.5 * 10.0**-digits, digits), round(high + 0.5 * 10.0**-digits, digits)]


def _steps(values: np.ndarray, limits: list[float], steps: int) -> np.ndarray:
    shares = (values - limits[0]) / (limits[1] - limits[0])
    return np.rint(steps * np.fmin(np.fmax(shares, 0), 1)).astype(int)


def _style(mark: _Series, turn: int) -> dict[str, Any]:
    own = ("label", "opacity", "dashed", "width", "marker", "size")
    style = {name: value for name, value in vars(mark).items() if name in own}
    colour = colour_of(turn if mark.colour is None else mark.colour)
    return style | {"kind": type(mark).__name__, "colour": colour}
