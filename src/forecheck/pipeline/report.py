"""report.html and replication.tex, from the sections."""

import shutil
from pathlib import Path
from typing import Any

from forecheck.core.presentation import Presentation
from forecheck.exhibits.html import page_html, section_html
from forecheck.exhibits.latex import document_tex
from forecheck.files import read_json, read_table, write_json, write_text
from forecheck.pipeline.history import what_changed
from forecheck.pipeline.paths import section_paths
from forecheck.pipeline.sections import write_exhibits
from forecheck.studies.standing import present_scorecard

_TITLE = "Are the forecasts optimal?"


def write_report(run: dict[str, Any], verdicts: str) -> None:
    """`run` is what `graph.Jobs.overview` gives."""
    label = run["label"]
    for path in run["stale"]:  # exhibits of other data must not pass for this run's
        Path(path).unlink(missing_ok=True)
    for folder in run["stale_details"]:
        shutil.rmtree(folder, ignore_errors=True)
    summaries = [read_json(Path(section_paths(part)["summary"])) for part in run["parts"]]
    pages = [Path(section_paths(part)["html"]).read_text(encoding="utf-8") for part in run["parts"]]

    # The lead has the verdicts on real forecasts; simulations lead only where there are none.
    pairs = zip(run["parts"], summaries, strict=True)
    leading = [summary for part, summary in pairs if part not in run["simulated"]] or [*summaries]

    changed = what_changed(Path(), run["config"]["vintage"], run["kind"])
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
    # The launcher has its own last word on the failures.
    write_json(Path(verdicts), {"label": label, "findings": findings})
    findings = [*failed, *findings]
    sections = [(summary["title"], page) for summary, page in zip(summaries, pages, strict=True)]
    write_text(Path("report.html"), page_html(_TITLE, Presentation(findings, []), sections, label))
    chapters = [(summary["title"], summary["latex"]) for summary in summaries]
    write_text(Path("replication.tex"), document_tex(_TITLE, [label, *findings], chapters))
