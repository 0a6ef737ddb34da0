"""A table that sorts and filters, with each row's figures, within a budget of bytes.

Its data is JSON, deflated and in base64, so no name from a file ever stands in a script.
"""

import zlib
from base64 import b64encode
from collections.abc import Callable
from hashlib import sha256
from typing import Any, NamedTuple

import pandas as pd
from markupsafe import Markup

from forecheck.core.presentation import Figure, Listing, Presentation, Table
from forecheck.core.result import show_pvalue
from forecheck.exhibits.html import content_html, render, template_source
from forecheck.exhibits.packing import Packer, compact_json, thousandths
from forecheck.exhibits.shades import PVALUE_LABELS, PVALUES

_MOST_PLAIN_ROWS = 50  # for a reader without JavaScript
_OWN_BYTES = 8000  # of explorer.html
_TABLE_SHARE = 0.5  # of the budget, at most
# The rows in full may take the larger share if no others are waiting.
_FULL_SHARES = (0.12, 0.7)
Progress = Callable[[int, int, str], None]


class _Packed(NamedTuple):
    """A row's figures, and how far the packer's shared list and heights reach with them."""

    json: str
    shared: int
    heights: int


def script() -> tuple[Markup, str]:
    """With the digest by which the page's policy allows it, and no other."""
    source = "\n".join(map(template_source, ("drawing.js", "explorer.js")))
    return Markup(source), b64encode(sha256(source.encode()).digest()).decode()


def explorer_html(listing: Listing, budget: int, progress: Progress) -> str:
    """The first rows have their figures in full and the next a sketch, for as long as they fit."""
    plain = content_html(Presentation([], [_plain_table(listing)]))
    budget -= len(plain.encode()) + _OWN_BYTES
    listed = len(listing.body)
    while len(table := _deflated(_table_json(listing, listed))) > _TABLE_SHARE * budget and listed:
        listed = int(0.95 * listed * _TABLE_SHARE * budget / len(table))
    budget -= len(table)
    packer = Packer()
    rows = _in_full(listing, packer, listed, budget, progress)
    full = len(rows)
    # Heights hardly deflate, so past this no further sketch can fit.
    while len(rows) < listed and len(packer.heights) + 40 * len(rows) < 1.5 * budget:
        progress(len(rows), listed, "drawing the report")
        sketch = listing.sketch(len(rows))
        rows.append(_packed(packer, list(sketch.findings), sketch))
    while (size := sum(map(len, blobs := _blobs(packer, rows)))) > budget and rows:
        del rows[int(0.99 * len(rows) * budget / size) :]
    return render(
        "explorer.html",
        listing=listing,
        plain=Markup(plain),
        data={"table": table, "figures": blobs[0], "heights": blobs[1]},
        total=len(listing.body),
        listed=listed,
        drawn=len(rows),
        full=min(full, len(rows)),
    )


def _in_full(
    listing: Listing, packer: Packer, listed: int, budget: int, progress: Progress
) -> list[_Packed]:
    rows: list[_Packed] = []
    share = _FULL_SHARES[listing.in_full >= listed]
    # One stream over all rows, to learn what each adds to those before it.
    stream, spent, before = zlib.compressobj(), 0, _Packed("", 0, 0)
    while len(rows) < min(listing.in_full, listed) and 4 / 3 * spent < share * budget:
        progress(len(rows), listed, "drawing the report")
        shown = listing.full(len(rows))
        rows.append(_packed(packer, content_html(shown, drawn=False), shown))
        added = "".join([rows[-1].json, *packer.shared[before.shared :]]).encode()
        spent += len(stream.compress(added + packer.heights[before.heights :]))
        spent, before = spent + len(stream.flush(zlib.Z_SYNC_FLUSH)), rows[-1]
    return rows


def _packed(packer: Packer, text: str | list[str], shown: Presentation) -> _Packed:
    figures = [packer.figure(each) for each in shown.exhibits if isinstance(each, Figure)]
    return _Packed(compact_json([text, *figures]), len(packer.shared), len(packer.heights))


def _blobs(packer: Packer, rows: list[_Packed]) -> tuple[str, str]:
    last = rows[-1] if rows else _Packed("", 0, 0)
    shared, own = ",".join(packer.shared[: last.shared]), ",".join(row.json for row in rows)
    figures = f'{{"shared":[{shared}],"rows":[{own}]}}'
    return _deflated(figures), _deflated(bytes(packer.heights[: last.heights]))


def _deflated(content: str | bytes) -> str:
    raw = content.encode() if isinstance(content, str) else content
    return b64encode(zlib.compress(raw)).decode()


def _table_json(listing: Listing, rows: int) -> str:
    columns = []
    for name, column in listing.body.head(rows).items():
        values: list[Any] = column.astype(object).where(column.notna(), None).tolist()
        kind = "name" if name in listing.names else "choice" if name == listing.choice else "count"
        if pd.api.types.is_float_dtype(column):
            kind, values = "pvalue", thousandths(column.to_numpy())
        columns.append({"name": name, "kind": kind, "values": values})
    pvalues = PVALUES._asdict() | {"labels": PVALUE_LABELS}
    return compact_json({"columns": columns, "pvalues": pvalues})


def _plain_table(listing: Listing) -> Table:
    def text(value: Any) -> str:
        return show_pvalue(value) if isinstance(value, float) else str(value)

    shown = listing.body.head(_MOST_PLAIN_ROWS).astype(object)
    note = "Sorting, filtering and the figures need JavaScript."
    if len(shown) < len(listing.body):
        note = f"These are the first {len(shown)} of {len(listing.body):,} rows. {note}"
    return Table("verdicts", "", shown.map(text, "ignore").reset_index(drop=True), note)
