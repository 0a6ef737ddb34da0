"""The opening of the pipeline's report, for its page and its document.

Its bars and heat maps are tables, which need no drawing and fit any width.
"""

from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from forecheck.core.presentation import Figure, HeatMap, Opening, Replication
from forecheck.exhibits.html import render
from forecheck.exhibits.latex_text import escape
from forecheck.exhibits.shades import PVALUE_LABELS, PVALUES, axis_names, cell_text, is_dark

_PARTS = {"match": "#0a5f94", "near": "#8fc1e3", "differ": "#d55e00", "not computed": "#e2e5e9"}
_SHADES = dict(zip(PVALUE_LABELS, PVALUES.colours, strict=True))
_BAR, _CELL = 76, 21  # points
_MOST_LEVELS, _MOST_HORIZONS = 19, 48  # that fit a page


class _Map(NamedTuple):
    title: str
    levels: list[str]
    rows: list[tuple[str, list[tuple[str, str]]]]  # a horizon, and each cell's text and colour


def opening_html(opening: Opening) -> Markup:
    page = render(
        "opening.html",
        opening=opening,
        parts=_PARTS,
        maps=_maps(opening.picture),
        shades=_SHADES,
        is_dark=is_dark,
    )
    return Markup(page)


def opening_tex(opening: Opening) -> list[str]:
    """Fragments that need the package color."""
    parts = [rf"\textbf{{{escape(text)}}}" for text in opening.failures]
    parts += map(escape, opening.findings)
    if opening.papers:
        widths = (96, 108, 152, _BAR)
        spec = "".join(rf">{{\raggedright\arraybackslash}}p{{{width}pt}}" for width in widths)
        lines = [
            rf"{{\footnotesize\begin{{tabular}}{{@{{}}{spec}@{{}}}}\toprule",
            r"Paper & Its claim & What we find & Its numbers \\ \midrule",
            "\\addlinespace\n".join(map(_paper_tex, opening.papers)),
            r"\bottomrule\end{tabular}\par}",
        ]
        parts += [
            "\n".join(lines),
            rf"{{\footnotesize {_key_tex(_PARTS)} {escape(opening.note)}\par}}",
        ]
    parts += map(escape, opening.remarks)
    if opening.picture:
        lines = [
            rf"\parbox{{\linewidth}}{{\small {escape(opening.picture.caption)}}}\par\nopagebreak",
            r"{\raggedright\scriptsize\setlength{\fboxsep}{0pt}\setlength{\tabcolsep}{0.4pt}",
            r"\setlength{\lineskip}{8pt}"
            + "\\hspace{9pt}\n".join(map(_map_tex, _maps(opening.picture))),
            rf"\par}}\nopagebreak{{\footnotesize {_key_tex(_SHADES)}\par}}",
        ]
        parts.append("\n".join(lines))
    return parts


def _maps(picture: Figure | None) -> list[_Map]:
    def cell(pvalue: float) -> tuple[str, str]:
        if np.isnan(pvalue):
            return "", "#ffffff"
        return cell_text(pvalue, 2, True), PVALUES.colours[int(PVALUES.classes(np.array(pvalue)))]

    maps = []
    for plot in picture.plots if picture else ():
        (values,) = (mark.values for mark in plot.marks if isinstance(mark, HeatMap))
        shown = values.iloc[:_MOST_HORIZONS, :_MOST_LEVELS]
        cells = [list(map(cell, row)) for row in shown.to_numpy(float)]
        title = plot.title + " (in part)" * (shown.shape != values.shape)
        rows = list(zip(axis_names(shown.index), cells, strict=True))
        maps.append(_Map(title, axis_names(shown.columns), rows))
    return maps


def _colour_tex(colour: str) -> str:
    return f"[RGB]{{{','.join(map(str, bytes.fromhex(colour[1:])))}}}"


def _block_tex(colour: str, points: float) -> str:
    return rf"\textcolor{_colour_tex(colour)}{{\rule{{{points:.2f}pt}}{{6pt}}}}"


def _key_tex(colours: dict[str, str]) -> str:
    return " ".join(
        rf"\mbox{{{_block_tex(c, 8)} {escape(label)}}}\quad" for label, c in colours.items()
    )


def _paper_tex(paper: Replication) -> str:
    found = [
        escape(each.text) + rf" \textit{{({escape(each.data)})}}" * bool(each.data)
        for each in paper.found
    ]
    widths = (_BAR - 0.1) * np.array(paper.counts) / sum(paper.counts)
    bar = "".join(map(_block_tex, _PARTS.values(), widths))
    cells = [
        rf"\textbf{{{escape(paper.authors)}}}\par \textit{{{escape(paper.title)}}}",
        escape(paper.claim),
        r"\par\smallskip ".join(found) or "Not run.",
        r"\par ".join([rf"\mbox{{{bar}}}", *map(escape, paper.tally)]),
    ]
    return " & ".join(cells) + r" \\"


def _map_tex(shown: _Map) -> str:
    def cell(text: str, colour: str) -> str:
        ink = r"\color{white}" * is_dark(colour)
        return (
            rf"\colorbox{_colour_tex(colour)}{{\makebox[{_CELL}pt]{{\strut{ink}{escape(text)}}}}}"
        )

    count = len(shown.levels)
    lines = [
        rf"\begin{{tabular}}[t]{{r@{{\,}}{'c' * count}}}",
        rf" & \multicolumn{{{count}}}{{l}}{{\textbf{{{escape(shown.title)}}}}} \\",
        " & ".join(["$h$", *map(escape, shown.levels)]) + r" \\",
        *(
            " & ".join([escape(h), *(cell(*each) for each in row)]) + r" \\"
            for h, row in shown.rows
        ),
    ]
    return "\n".join([*lines, r"\end{tabular}"])
