"""report.html and replication.tex, from the sections."""

import shutil
from pathlib import Path

from forecheck.core.presentation import Presentation, Replication
from forecheck.exhibits.html import page_html, section_html
from forecheck.exhibits.latex import document_tex
from forecheck.exhibits.opening import opening_html, opening_tex
from forecheck.files import read_json, read_table, write_json, write_text
from forecheck.pipeline.contents import Overview
from forecheck.pipeline.paths import section_paths
from forecheck.pipeline.steps.history import what_changed
from forecheck.pipeline.steps.opening import first_finding, opening
from forecheck.pipeline.steps.sections import exhibit_paths, write_exhibits
from forecheck.studies.scorecard_summary import present_scorecard

_TITLE = "Are the forecasts optimal?"


def write_report(run: Overview, verdicts: str) -> None:
    label, names = run["label"], run["sections"]
    for path in run["stale"]:  # exhibits of other data must not pass for this run's
        Path(path).unlink(missing_ok=True)
    for name in run["lacking"]:
        shutil.rmtree(Path("details", name), ignore_errors=True)
    summaries = {name: read_json(Path(section_paths(name)["summary"])) for name in names}
    chapters = [(summary["title"], summary["latex"]) for summary in summaries.values()]
    pages = [
        (summary["title"], Path(section_paths(name)["html"]).read_text(encoding="utf-8"))
        for name, summary in summaries.items()
    ]

    card = read_table(Path("scorecard.parquet"))
    changed = what_changed(Path(), run["vintage"], run["kind"])
    closing = {"What changed": changed} if changed else {}
    closing["Scorecard"] = present_scorecard(card)
    for title, presentation in closing.items():
        chapters.append((title, write_exhibits(presentation, label)))
        pages.append((title, section_html(title, presentation, label, Path("figures"))))

    changes = [f"What changed. {changed.brief}"] if changed and changed.brief else []
    start = opening(run, summaries, card, changes)
    page = page_html(_TITLE, Presentation([], []), pages, label, opening=opening_html(start))
    write_text(Path("report.html"), page)
    write_text(Path("replication.tex"), document_tex(_TITLE, [label], chapters, opening_tex(start)))
    quoted = {names[each.section - 1] for p in start.papers for each in p.found if each.section}
    # The run has its own last word on the failures.
    last_words = {
        "label": label,
        "papers": [_paper_lines(paper) for paper in start.papers if paper.found],
        "findings": [*start.findings, *start.remarks],
        "unsaid": {
            name: first_finding(summary)
            for name, summary in summaries.items()
            if name not in quoted and first_finding(summary) not in start.findings
        },
        "wrote": [
            path for presentation in closing.values() for path in exhibit_paths(presentation)
        ],
    }
    write_json(Path(verdicts), last_words)


def _paper_lines(paper: Replication) -> tuple[str, list[str]]:
    heading = f"{paper.authors}: {'; '.join(paper.tally)}"
    return heading, [
        f"{each.text} [{each.data}]" if each.data else each.text for each in paper.found
    ]
