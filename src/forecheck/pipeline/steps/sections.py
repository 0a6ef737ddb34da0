"""The exhibits of one section: its tables, its figures, and its pages in each document."""

from pathlib import Path

import pandas as pd

from forecheck.core.presentation import HeatMap, Presentation, Table
from forecheck.exhibits.html import section_html
from forecheck.exhibits.latex import figure_tex, numbering_tex, paragraph_tex, table_tex
from forecheck.files import write_json, write_table, write_text
from forecheck.pipeline.contents import Heading
from forecheck.pipeline.paths import section_paths
from forecheck.studies.scorecard import COLUMNS


def write_section(presentation: Presentation, heading: Heading) -> None:
    title, label, outputs = heading["title"], heading["label"], section_paths(heading["name"])
    folder = Path("details", heading["name"])
    for old in folder.glob("*.parquet"):
        old.unlink()
    details = {folder / f"{name}.parquet": table for name, table in presentation.details.items()}
    for path, table in details.items():
        write_table(path, table, data=label)
    scores = list(presentation.scores) or [pd.DataFrame(columns=COLUMNS)]
    write_table(Path(outputs["scores"]), pd.concat(scores))
    source = heading["source"]
    latex = [paragraph_tex(f"{source} {label}".strip()), *write_exhibits(presentation, label)]
    page = section_html(title, presentation, label, Path("figures"), source)
    write_text(Path(outputs["html"]), page)
    findings = list(presentation.findings)
    if presentation.preface:  # Where the verdict is quoted alone, its reading goes with it.
        findings[0] = " ".join([*presentation.preface, findings[0]])
    summary = {
        "title": title,
        "findings": findings,
        "brief": presentation.brief or findings[0],
        "scored_as": next((table["data"].iloc[0] for table in scores if len(table)), None),
        "failings": [
            {"title": plot.title, "values": mark.values.to_dict("split")}
            for plot in presentation.failings
            for mark in plot.marks
            if isinstance(mark, HeatMap)
        ],
        "latex": latex,
    }
    write_json(
        Path(outputs["summary"]), {**summary, "heading": heading, "wrote": [*map(str, details)]}
    )


def exhibit_paths(presentation: Presentation) -> list[str]:
    tables = [each.name for each in presentation.exhibits if isinstance(each, Table)]
    figures = [each.name for each in presentation.exhibits if each.name not in tables]
    drawn = [f"figures/{name}.{kind}" for name in figures for kind in ("pdf", "png")]
    return [*(f"tables/{name}.tex" for name in tables), *drawn]


def write_exhibits(presentation: Presentation, label: str) -> list[str]:
    """Write tables/ and figures/. Returns the LaTeX that gives the findings and includes them."""
    texts = (*presentation.preface, *presentation.findings, *presentation.notes)
    fragments = [paragraph_tex(text) for text in texts]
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
