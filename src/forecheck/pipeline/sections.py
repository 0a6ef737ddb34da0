"""The exhibits of one part: its tables, its figures, and its section of each document."""

from pathlib import Path
from typing import Any

import pandas as pd

from forecheck.core.presentation import Presentation, Table
from forecheck.exhibits.html import section_html
from forecheck.exhibits.latex import figure_tex, numbering_tex, paragraph_tex, table_tex
from forecheck.files import write_json, write_table, write_text
from forecheck.pipeline.jobs import call
from forecheck.pipeline.paths import section_paths
from forecheck.studies.scorecard import COLUMNS


def write_section(part: str, spec: dict[str, Any]) -> None:
    presentation: Presentation = call(spec)
    label, outputs = spec["label"], section_paths(part)
    fragments = write_exhibits(presentation, label)
    for old in Path("details", part).glob("*.parquet"):
        old.unlink()
    for name, table in presentation.details.items():
        write_table(Path("details", part, f"{name}.parquet"), table, data=label)
    scores = list(presentation.scores) or [pd.DataFrame(columns=COLUMNS)]
    write_table(Path(outputs["scores"]), pd.concat(scores))
    html = section_html(spec["title"], presentation, label, Path("figures"))
    write_text(Path(outputs["html"]), html)
    summary = {"title": spec["title"], "findings": list(presentation.findings), "latex": fragments}
    write_json(Path(outputs["summary"]), {**summary, "key": spec["key"]})


def write_exhibits(presentation: Presentation, label: str) -> list[str]:
    """Write tables/ and figures/. Returns the LaTeX that gives the findings and includes them."""
    fragments = [paragraph_tex(text) for text in (*presentation.findings, *presentation.notes)]
    for exhibit in presentation.exhibits:
        fragments.append(numbering_tex(exhibit))
        if isinstance(exhibit, Table):
            write_text(Path("tables", f"{exhibit.name}.tex"), table_tex(exhibit, label))
            fragments.append(f"\\input{{tables/{exhibit.name}.tex}}\n")
        else:
            from forecheck.exhibits.figures import save_figure

            save_figure(exhibit, Path("figures"), label)
            fragments.append(figure_tex(exhibit))
    return fragments
