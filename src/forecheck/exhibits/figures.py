"""Figures as PDF and PNG, as wide as a journal's page."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Sheet
from matplotlib.layout_engine import ConstrainedLayoutEngine

from forecheck.core.presentation import Figure, HeatMap
from forecheck.exhibits.heat_maps import heat_map_height
from forecheck.exhibits.plots import Legend, draw_plot
from forecheck.files import atomic_path

WIDTH = 6.5  # inches
_DPI = 170
_STYLE: Any = {
    "font.family": "DejaVu Sans",  # ships with matplotlib, so every machine draws the same
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # a fixed place spares a search at every draw
    "axes.titlepad": 4,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
}


class _Shown(Sheet):
    """A notebook shows it as a cell's value, with or without pyplot, and so only once."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        with _house_style():
            return _png(self), {"width": round(110 * self.get_figwidth())}


def notebook_figure(figure: Figure, footnote: str) -> Sheet:
    with _house_style():
        return draw_figure(figure, footnote)


def save_figure(figure: Figure, folder: Path, footnote: str = "") -> None:
    """Write <name>.pdf and <name>.png. The same figure always gives the same bytes."""
    with _house_style():
        sheet = draw_figure(figure, footnote)
        with atomic_path(folder / f"{figure.name}.pdf") as scratch:
            sheet.savefig(scratch, format="pdf", metadata={"CreationDate": None})
        with atomic_path(folder / f"{figure.name}.png") as scratch:
            scratch.write_bytes(_png(sheet))


def figure_png(figure: Figure, footnote: str = "") -> bytes:
    with _house_style():
        return _png(draw_figure(figure, footnote))


def draw_figure(figure: Figure, footnote: str = "") -> Sheet:
    """The plots on their grid, then the legend, then the footnote, laid out once."""
    columns = max(1, min(figure.columns, len(figure.plots)))
    heights = _row_heights(figure, columns)
    layout = ConstrainedLayoutEngine(h_pad=0.05, w_pad=0.05)
    sheet = _Shown(figsize=(WIDTH, sum(heights)), dpi=_DPI, layout=layout)
    FigureCanvasAgg(sheet)
    grid = sheet.add_gridspec(len(heights), columns, height_ratios=heights)
    legend = Legend()
    for place, plot in enumerate(figure.plots):
        row, column = divmod(place, columns)
        draw_plot(sheet.add_subplot(grid[row, column]), plot, legend, WIDTH / columns, heights[row])
    foot = _draw_footnote(sheet, footnote)
    foot += _draw_legend(sheet, legend, foot)
    total = sum(heights) + foot
    sheet.set_size_inches(WIDTH, total)
    layout.set(rect=(0, foot / total, 1, 1 - foot / total))
    layout.execute(sheet)
    sheet.set_layout_engine(None)  # with any engine in place, saving would draw twice
    return sheet


@contextmanager
def _house_style() -> Iterator[None]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()  # a user's matplotlibrc must not change the output
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def _row_heights(figure: Figure, columns: int) -> list[float]:
    heights = [figure.height] * max(1, math.ceil(len(figure.plots) / columns))
    for place, plot in enumerate(figure.plots):
        for mark in plot.marks:
            if isinstance(mark, HeatMap):
                heights[place // columns] = max(heights[place // columns], heat_map_height(mark))
    return heights


def _draw_footnote(sheet: Sheet, footnote: str) -> float:
    """Returns the inches that it takes."""
    if not footnote:
        return 0
    lines = textwrap.wrap(footnote, 125)
    inches = sheet.dpi_scale_trans
    sheet.text(0.05, 0.04, "\n".join(lines), size=6.5, color="0.35", va="bottom", transform=inches)
    return 0.06 + 0.115 * len(lines)


def _draw_legend(sheet: Sheet, legend: Legend, above: float) -> float:
    """Draw it in as few rows as fit the width. Returns the inches that it takes."""
    if not legend.handles:
        return 0
    labels = [textwrap.fill(label, 80) for label in legend.handles]
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        if columns > 8:
            continue
        drawn = sheet.legend(
            list(legend.handles.values()),
            labels,
            ncols=columns,
            loc="lower center",
            bbox_to_anchor=(WIDTH / 2, above),
            bbox_transform=sheet.dpi_scale_trans,
            borderaxespad=0,
            columnspacing=1.4,
            handlelength=1.8,
            handletextpad=0.5,
        )
        box = drawn.get_window_extent()
        if box.width <= WIDTH * _DPI or columns == 1:
            break
        drawn.remove()
    drawn.set_in_layout(False)
    return box.height / _DPI


def _png(sheet: Sheet) -> bytes:
    content = io.BytesIO()
    # savefig would draw twice.
    sheet.canvas.print_png(content, metadata={"Software": None})  # type: ignore[attr-defined]
    return content.getvalue()
