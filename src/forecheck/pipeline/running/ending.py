"""A run's last words: the verdicts, the data that is lacking, or why a job failed."""

import shutil
import textwrap
from collections import defaultdict
from pathlib import Path

from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import listed
from forecheck.files import read_json
from forecheck.pipeline.catalogue import Catalogue
from forecheck.pipeline.paths import SETTINGS, VERDICTS
from forecheck.pipeline.plan import Plan
from forecheck.pipeline.steps.job import FAULT


def conclude(plan: Plan) -> None:
    if plan.only_files:
        return
    catalogue = Catalogue.read(plan)
    if catalogue.has_report:
        _print_verdicts(plan)
    studies = defaultdict(list)
    for section in catalogue.failures:
        for cause in catalogue.causes(section):
            studies[cause].append(section.name)
    if studies:
        lines = [f"- {listed(names)}: {cause}" for cause, names in studies.items()]
        lead = "These studies lack their data. Once it is there, the next run does only them."
        raise ForecheckError("\n".join([lead, *lines]))
    if plan.only_data:
        print("All the data is at hand. The rest of the pipeline needs no network.")


def raise_first_fault(results: Path) -> None:
    """From the logs of this run's jobs, if one of them has a fault."""
    started = (results / SETTINGS).stat().st_mtime_ns
    logs = [log for log in results.glob("logs/**/*.log") if log.stat().st_mtime_ns >= started]
    lines = (line for log in sorted(logs) for line in log.read_text(encoding="utf-8").splitlines())
    if faults := [line.removeprefix(FAULT) for line in lines if line.startswith(FAULT)]:
        raise ForecheckError(faults[0])


def _print_verdicts(plan: Plan) -> None:
    """As the report opens. A section that the opening leaves out is added if it was a target."""
    verdicts = read_json(plan.results / VERDICTS)
    width = min(shutil.get_terminal_size().columns, 100)

    def say(text: str, bullet: str = "") -> None:
        print(
            textwrap.fill(text, width, initial_indent=bullet, subsequent_indent=" " * len(bullet))
        )

    print(f"\n{textwrap.fill(verdicts['label'], width)}\n")
    for paper, findings in verdicts["papers"]:
        say(paper)
        for finding in findings:
            say(finding, "  - ")
    targets = plan.chosen if len(plan.chosen) < len(plan.sections) else []
    asked = [verdicts["unsaid"][s.name] for s in targets if s.name in verdicts["unsaid"]]
    if verdicts["papers"] and (asked or verdicts["findings"]):
        print()
    for finding in [*asked, *verdicts["findings"]]:
        say(finding, "- ")
    print(f"\nReport: {plan.results / 'report.html'}", flush=True)
