"""report.html and replication.tex, from the sections."""

import shutil
from pathlib import Path

from forecheck.core.presentation import Presentation
from forecheck.exhibits.html import page_html, section_html
from forecheck.exhibits.latex import document_tex
from forecheck.files import read_json, read_table, write_json, write_text
from forecheck.pipeline.contents import Overview
from forecheck.pipeline.paths import section_paths
from forecheck.pipeline.steps.history import what_changed
from forecheck.pipeline.steps.sections import exhibit_paths, write_exhibits
from forecheck.studies.scorecard_summary import present_scorecard

_TITLE = "Are the forecasts optimal?"


def write_report(run: Overview, verdicts: str) -> None:
    label, names = run["label"], run["sections"]
    for path in run["stale"]:  # exhibits of other data must not pass for this run's
        Path(path).unlink(missing_ok=True)
    for name in run["stale_details"]:
        shutil.rmtree(Path("details", name), ignore_errors=True)
    summaries = [read_json(Path(section_paths(name)["summary"])) for name in names]
    pages = [Path(section_paths(name)["html"]).read_text(encoding="utf-8") for name in names]

    # The lead has the verdicts on real forecasts; simulations lead only where there are none.
    pairs = zip(names, summaries, strict=True)
    leading = [summary for name, summary in pairs if name not in run["simulated"]] or [*summaries]

    changed = what_changed(Path(), run["vintage"], run["kind"])
    closing = {"What changed": changed} if changed else {}
    closing["Scorecard"] = present_scorecard(read_table(Path("scorecard.parquet")))
    for title, presentation in closing.items():
        latex = write_exhibits(presentation, label)
        summaries.append({"title": title, "findings": presentation.findings, "latex": latex})
        leading.append(summaries[-1])
        pages.append(section_html(title, presentation, label, Path("figures")))

    findings = [f"{s['title']}. {s['findings'][0]}" for s in leading if s["findings"]]
    not_run = {title: f"{title}. Not run: {reason}" for title, reason in run["not_run"].items()}
    failed = [not_run.pop(title) for title in run["failed"]]
    findings += [*not_run.values(), *(f"Data. {caveat}" for caveat in run["caveats"])]
    wrote = [path for presentation in closing.values() for path in exhibit_paths(presentation)]
    # The run has its own last word on the failures.
    write_json(Path(verdicts), {"label": label, "findings": findings, "wrote": wrote})
    findings = [*failed, *findings]
    sections = [(summary["title"], page) for summary, page in zip(summaries, pages, strict=True)]
    write_text(Path("report.html"), page_html(_TITLE, Presentation(findings, []), sections, label))
    chapters = [(summary["title"], summary["latex"]) for summary in summaries]
    write_text(Path("replication.tex"), document_tex(_TITLE, [label, *findings], chapters))
