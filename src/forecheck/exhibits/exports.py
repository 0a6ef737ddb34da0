"""Results as files for other programs: JSON, CSV, Parquet, LaTeX and HTML."""

import json
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from forecheck.core.presentation import Listing, Presentation, Table
from forecheck.exhibits.latex import document_tex, paragraph_tex, table_tex
from forecheck.files import atomic_path, write_table, write_text

_MOST_PAGE_BYTES = 3_000_000


def tests_json(tests: pd.DataFrame, cells: pd.DataFrame) -> str:
    """A list with an object for each test, which holds its `cells`. What is not finite is null."""
    used = cells.notna().groupby(cells["test"]).any()
    objects = []
    for test, (_, own) in zip(_records(tests), cells.groupby("test_row"), strict=True):
        repeated = [
            "test",
            "model",
            "test_row",
            *["part"] * bool(own["part"].eq(test["part"]).all()),
        ]
        columns = [name for name in own if used[name][test["test"]] and name not in repeated]
        own = own[columns].convert_dtypes()
        objects.append(json.dumps(test | {"cells": _records(own)}, allow_nan=False))
    return "[\n" + ",\n".join(objects) + "\n]"


def write_forecasts(path: Path, table: pd.DataFrame) -> None:
    """As Parquet, TSV or CSV, by the suffix."""
    if path.suffix.lower() == ".parquet":
        write_table(path, table, **table.attrs)
        return
    # A spreadsheet would run a name that starts like a formula, unless an apostrophe leads it.
    names = {
        column: table[column].str.replace(r"^(\s*[=+\-@]|[\t\r])", r"'\1", regex=True)
        for column in ("model", "series")
    }
    with atomic_path(path) as scratch:
        separator = "\t" if path.suffix.lower() == ".tsv" else ","
        table.assign(**names).to_csv(scratch, sep=separator, index=False, encoding="utf-8")


def write_folder(folder: Path, title: str, presentation: Presentation) -> None:
    """Its details as Parquet, its tables as LaTeX, and check.tex, which includes them."""
    for name, frame in presentation.details.items():
        write_table(folder / f"{name}.parquet", frame)
    tables = [exhibit for exhibit in presentation.exhibits if isinstance(exhibit, Table)]
    for table in tables:
        write_text(folder / "tables" / f"{table.name}.tex", table_tex(table))
    sections = [
        ("Tables", [rf"\input{{tables/{table.name}}}" for table in tables]),
        ("Notes", [paragraph_tex(note) for note in presentation.notes]),
    ]
    opening = [*presentation.preface, *presentation.findings]
    write_text(folder / "check.tex", document_tex(title, opening, sections))


def write_page(
    path: Path,
    title: str,
    lead: Presentation,
    sections: Sequence[tuple[str, Presentation]],
    progress: Callable[[int, int, str], None],
    listing: Listing | None = None,
) -> None:
    """The `listing` comes before the sections, and has the bytes that they leave."""
    from forecheck.exhibits.explorer import explorer_html, script
    from forecheck.exhibits.html import page_html, section_html

    drawn: list[tuple[str, str]] = []
    for heading, presentation in sections:
        progress(len(drawn), len(sections), "drawing the report")
        drawn.append((heading, section_html(heading, presentation)))
    if listing is None:
        write_text(path, page_html(title, lead, drawn))
        return
    rest = page_html(title, lead, [(listing.title, ""), *drawn], script=script())
    explorer = explorer_html(listing, _MOST_PAGE_BYTES - len(rest.encode()), progress)
    write_text(path, page_html(title, lead, [(listing.title, explorer), *drawn], script=script()))


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    def plain(value: Any) -> Any:
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return [{str(k): plain(v) for k, v in row.items()} for row in frame.to_dict("records")]
