"""Tables, figures and the document that includes them, for pdflatex.

A fragment needs the packages array, booktabs, float, graphicx and longtable, and T1 fonts.
"""

import math
import re
from collections.abc import Iterable
from itertools import pairwise

from forecheck.core.presentation import Figure, Table
from forecheck.exhibits.grid import Grid, table_grid
from forecheck.exhibits.latex_text import LONGEST_WORD, escape, text_width

_PAGE = 465.0  # points in a line of 6.5 inches, less a little
# A size, the points in its em (small type is cut wider), and the padding of a column.
_SIZES = (("small", 9.3, 5.0), ("footnotesize", 8.55, 3.5), ("scriptsize", 8.0, 2.5))
_LINES_ON_A_PAGE = 34
_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage[a4paper,textwidth=6.5in,vmargin=1in]{geometry}
\usepackage{array,booktabs,color,float,graphicx,longtable}
\usepackage[font=small,labelfont=bf,skip=5pt]{caption}
\usepackage[hidelinks,bookmarks=false]{hyperref}
\setlength{\parindent}{0pt}
\setlength{\parskip}{5pt}
\setlength{\emergencystretch}{4em}
\setlength{\LTcapwidth}{\textwidth}
\raggedbottom
\clubpenalty=10000
\widowpenalty=10000
\makeatletter
\renewcommand{\section}{\@startsection{section}{1}{0pt}{-3.5ex}{1ex}{\Large\bfseries\raggedright}}
\makeatother
"""


def table_tex(table: Table, footnote: str = "") -> str:
    """A table too wide for the page wraps its text, and then continues in further panels.

    One too long runs over several pages.
    """
    grid = table_grid(table.body, table.published)
    (size, em, padding), widths, panels = _fit(grid)
    setup = rf"\{size}\setlength{{\tabcolsep}}{{{padding:g}pt}}"
    caption = rf"\caption{{{escape(table.caption)}}}\label{{tab:{_label(table.name)}}}"
    note = f"{table.note} {footnote}".strip()
    align = "centering" if text_width(note) * _SIZES[1][1] < _PAGE else "raggedright"
    notes = [rf"\par\smallskip{{\footnotesize\{align} {escape(note)}\par}}"] if note else []
    pieces = [_panel(grid, panel, widths, em, padding) for panel in panels]
    if sum(_lines(grid, panel, widths) for panel in panels) <= _LINES_ON_A_PAGE:
        lines = [r"\begin{table}[H]", rf"\centering{setup}", caption]
        for spec, head, body in pieces:
            lines += [rf"\begin{{tabular}}{{{spec}}}", *head, *body, r"\bottomrule"]
            lines.append(r"\end{tabular}\par\smallskip")
        return "\n".join([*lines, *notes, r"\end{table}", ""])
    lines = [rf"\begingroup{setup}\setlength{{\LTpost}}{{2pt}}"]
    for place, (spec, head, body) in enumerate(pieces):
        continued = r"\caption[]{(continued)}\\"
        if place:  # every longtable takes a number, and these panels share one
            lines.append(r"\addtocounter{table}{-1}")
            lines.append(rf"\def\theHtable{{{_label(table.name)}.{place}}}")
        lines += [rf"\begin{{longtable}}{{{spec}}}", continued if place else rf"{caption}\\"]
        lines += [*head, r"\endfirsthead", continued, *head, r"\endhead"]
        lines += [r"\bottomrule", r"\endfoot", *body, r"\end{longtable}"]
    return "\n".join([*lines, *notes, r"\endgroup\bigskip", ""])


def figure_tex(figure: Figure) -> str:
    """Includes figures/<name>.pdf."""
    fit = r"width=\linewidth,height=0.85\textheight,keepaspectratio"
    lines = [
        r"\begin{figure}[H]",
        r"\centering",
        rf"\includegraphics[{fit}]{{figures/{figure.name}.pdf}}",
        rf"\caption{{{escape(figure.caption)}}}\label{{fig:{_label(figure.name)}}}",
        r"\end{figure}",
    ]
    return "\n".join([*lines, ""])


def numbering_tex(exhibit: Table | Figure) -> str:
    """Has the next exhibit print its paper's number, as FGP 5. The others count as S1, S2, ..."""
    kind = "table" if isinstance(exhibit, Table) else "figure"
    if named := re.fullmatch(rf"([a-z]+)_{kind}_?([a-z]?\d+)", exhibit.name):
        number = " ".join(named.groups()).upper()
        return (
            rf"\addtocounter{{{kind}}}{{-1}}\def\the{kind}{{{number}}}\def\theH{kind}{{{number}}}"
        )
    return rf"\def\the{kind}{{S\arabic{{{kind}}}}}\def\theH{kind}{{\the{kind}}}"


def paragraph_tex(text: str) -> str:
    """Plain text as a fragment."""
    return f"{escape(text)}\n"


def document_tex(
    title: str,
    preface: list[str],
    sections: list[tuple[str, list[str]]],
    opening: Iterable[str] = (),
) -> str:
    """`title`, `preface` and the sections' titles are plain text; the rest is LaTeX."""
    parts = [
        _PREAMBLE + r"\begin{document}",
        rf"{{\LARGE\bfseries\raggedright {escape(title)}\par}}\medskip",
        *map(escape, preface),
        *opening,
    ]
    for heading, fragments in sections:
        parts += [rf"\section{{{escape(heading)}}}", *(text.rstrip() for text in fragments)]
    return "\n\n".join([*parts, "\\end{document}\n"])


def _label(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]", "-", name)


def _texts(grid: Grid, column: int) -> tuple[str, list[str]]:
    """The heading and the entries of a column, counting the row labels as columns."""
    entries = [row[column] for row in grid.rows]
    if column >= grid.stubs:
        return grid.columns[column - grid.stubs][-1], entries
    corners = [grid.corner(level)[column] for level in range(len(grid.column_names))]
    return corners[-1], [*corners[:-1], *entries]


def _widths(grid: Grid, cap: float, wrap_headings: bool) -> list[float]:
    """Each column's ems, when text wider than `cap` is wrapped."""
    widths = []
    for column in range(grid.stubs + len(grid.columns)):
        heading, entries = _texts(grid, column)
        whole = max(map(text_width, entries if wrap_headings else [heading, *entries]), default=0)
        words = (word for text in (heading, *entries) for word in text.split())
        widths.append(max(min(whole, cap), _longest(words), 1))
    for level in grid.headings(range(len(grid.columns)))[:-1]:
        first = grid.stubs
        for heading, span in level:
            needed = _longest(heading.split()) if wrap_headings else min(text_width(heading), cap)
            lacking = needed - sum(widths[first : first + span]) - 0.6 * (span - 1)
            for column in range(first, first + span):
                widths[column] += max(lacking, 0) / span
            first += span
    return widths


def _longest(words: Iterable[str]) -> float:
    return min(max(map(text_width, words), default=0), LONGEST_WORD)


def _fit(grid: Grid) -> tuple[tuple[str, float, float], list[float], list[range]]:
    """The largest type and the least wrapping that fit; failing that, the fewest panels."""
    everything = range(len(grid.columns))
    wrappings = [(60, False), *((cap, True) for cap in (60, 40, 32, 26, 21, 17, 14))]
    choices = [_widths(grid, cap, headings) for cap, headings in wrappings]
    for sizes, options in ((_SIZES[:2], choices[:2]), (_SIZES[1:], choices[2:]), (_SIZES, choices)):
        for size in sizes:
            for widths in options:
                if sum(width * size[1] + 2 * size[2] for width in widths) <= _PAGE:
                    return size, widths, [everything]
    size, widths = _SIZES[1], choices[-1]
    points = [width * size[1] + 2 * size[2] for width in widths]
    room = _PAGE - sum(points[: grid.stubs])
    return size, widths, _split(grid, points[grid.stubs :], room)


def _split(grid: Grid, points: list[float], room: float) -> list[range]:
    """Panels of about equal width, cut between groups of columns where a group fits."""
    blocks, first = [], 0
    for _, span in grid.headings(range(len(points)))[0]:
        whole = sum(points[first : first + span]) <= room
        edges = [first, first + span] if whole else range(first, first + span + 1)
        blocks += [range(start, stop) for start, stop in pairwise(edges)]
        first += span

    def packed(limit: float) -> list[range]:
        panels = blocks[:1]
        for block in blocks[1:]:
            if sum(points[panels[-1].start : block.stop]) <= limit:
                panels[-1] = range(panels[-1].start, block.stop)
            else:
                panels.append(block)
        return panels

    return min((packed(room * share / 20) for share in range(10, 21)), key=len)


def _lines(grid: Grid, panel: range, widths: list[float]) -> float:
    columns = [*range(grid.stubs), *(grid.stubs + column for column in panel)]
    wrapped = (
        max((_wraps(row[column], widths[column]) for column in columns), default=1)
        for row in grid.rows
    )
    return sum(wrapped) + 2 * len(grid.column_names) + 0.4 * len(grid.group_starts)


def _wraps(text: str, width: float) -> int:
    return 1 if text_width(text) <= width else math.ceil(1.2 * text_width(text) / width)


def _panel(
    grid: Grid, panel: range, widths: list[float], em: float, padding: float
) -> tuple[str, list[str], list[str]]:
    """The column specification, the lines of the head and those of the body."""
    columns = [*range(grid.stubs), *(grid.stubs + column for column in panel)]
    sides = {
        column: "r" if column >= grid.stubs and grid.is_numeric(column - grid.stubs) else "l"
        for column in columns
    }

    def paragraph(kind: str, side: str, points: float) -> str:
        ragged = {"l": "raggedright", "r": "raggedleft", "c": "centering"}[side]
        return rf">{{\{ragged}\arraybackslash}}{kind}{{{points:.1f}pt}}"

    def heading(text: str, spanned: list[int], side: str) -> str:
        points = sum(widths[column] * em + 2 * padding for column in spanned) - 2 * padding
        spec = side if text_width(text) * em <= points + 0.01 else paragraph("b", side, points)
        return rf"\multicolumn{{{len(spanned)}}}{{{spec}}}{{{escape(text)}}}"

    def entry(text: str, row: int) -> str:
        return rf"{{\itshape {escape(text)}}}" if text and row in grid.published else escape(text)

    spec = "".join(
        sides[column]
        if all(text_width(row[column]) <= widths[column] for row in grid.rows)
        else paragraph("p", sides[column], widths[column] * em)
        for column in columns
    )
    head, levels = [r"\toprule"], grid.headings(panel)
    for level, headings in enumerate(levels):
        cells = [heading(text, [column], "l") for column, text in enumerate(grid.corner(level))]
        rules, first, last = "", grid.stubs, level == len(levels) - 1
        for text, span in headings:
            spanned = columns[first : first + span]
            cells.append(heading(text, spanned, sides[spanned[0]] if last else "c"))
            rules += rf"\cmidrule(lr){{{first + 1}-{first + span}}}" if text else ""
            first += span
        head.append(" & ".join(cells) + r" \\" + (r" \midrule" if last else rules))
    body = [
        (r"\addlinespace " if place in grid.group_starts else "")
        + " & ".join(entry(row[column], place) for column in columns)
        + (r" \\*" if place + 1 in grid.published else r" \\")
        + "[2pt]" * (place in grid.published)
        for place, row in enumerate(grid.rows)
    ]
    return spec or "l", head, body
