"""A presentation as plain text."""

import re
import textwrap
import unicodedata

from forecheck.core.presentation import Presentation, Table
from forecheck.exhibits.grid import table_grid

_WIDTH = 100


def presentation_text(presentation: Presentation) -> str:
    """The preface, the findings, the tables and the notes. Figures are left out."""
    findings = [_filled(text, "- " * bool(n)) for n, text in enumerate(presentation.findings)]
    preface, lead = (
        "\n".join(map(_filled, presentation.preface)),
        map(_table_text, presentation.lead),
    )
    blocks = list(filter(None, [preface, *lead, "\n".join(findings)]))
    blocks += [_table_text(table) for table in presentation.exhibits if isinstance(table, Table)]
    if presentation.notes:
        blocks.append("\n".join(["Notes", *(_filled(text, "- ") for text in presentation.notes)]))
    return "\n\n".join(blocks)


def printable(text: str) -> str:
    """Control characters from a file must not steer the terminal, so they are spelt out."""
    return "".join(
        repr(sign)[1:-1] if unicodedata.category(sign) in ("Cc", "Cf") else sign for sign in text
    )


def _filled(text: str, bullet: str = "") -> str:
    """A flag stays on one line with its value, so that both can be copied."""
    glued = re.sub(r"(--[a-z-]+) ('[^']*'|\S+)", lambda m: m[0].replace(" ", "\0"), printable(text))
    return textwrap.fill(
        glued,
        _WIDTH,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    ).replace("\0", " ")


def _table_text(table: Table) -> str:
    grid = table_grid(table.body)
    head = [*grid.stub_names, *(" ".join(key) for key in grid.columns)]
    rows = [[printable(text) for text in row] for row in (head, *grid.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = "<" * grid.stubs + "".join("<>"[grid.is_numeric(n)] for n in range(len(grid.columns)))
    lines = [
        "  ".join(
            f"{text:{side}{width}}" for text, side, width in zip(row, sides, widths, strict=True)
        )
        for row in rows
    ]
    lines.insert(1, "  ".join("-" * width for width in widths))
    return "\n".join([*(line.rstrip() for line in lines), _filled(table.note)]).rstrip()
