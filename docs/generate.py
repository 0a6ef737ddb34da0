"""Write exhibits.md, rules.svg and the README's figure, from a finished run on packaged data.

python docs/generate.py RESULTS
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from forecheck.pipeline.config import load_config
from forecheck.pipeline.paths import section_paths
from forecheck.pipeline.plan import Plan
from forecheck.studies.registry import STUDIES

DOCS = Path(__file__).parent


def shown(flag: str) -> str:
    """What Snakemake says of a run on the publishers' data, which need not be there."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "forecheck", "run", flag, "--config", "data=online"]
        return subprocess.check_output(command, cwd=folder, text=True, stderr=subprocess.DEVNULL)


def exhibits_page() -> str:
    plan = Plan(load_config([{"data": "online"}]))
    outputs = [line.split("\t") for line in shown("--summary").splitlines() if "\t" in line]
    lines = [
        "# Exhibits",
        "",
        "Made by `docs/generate.py`. Names start with the paper's authors: `fgp` Fosten,",
        "Gutknecht and Pohle; `pt` Patton and Timmermann; `ekt` Elliott, Komunjer and Timmermann;",
        "`skg` Schmidt, Katzfuss and Gneiting; `cfg` Corradi, Fosten and Gutknecht. Each figure is",
        "also a PNG. With packaged data, exhibits that need a paper's own data are absent or show",
        "the QADL medians.",
    ]
    for name, section in plan.sections.items():
        made_by = next(row[2] for row in outputs if row[0] == section_paths(name)["summary"])
        rules = f"workflow/rules/{next(s for s in STUDIES if name.startswith(s))}.smk"
        lines += ["", f"## {section.title}", ""]
        lines += [f"The target `{name}`, with its rules in [`{rules}`](../{rules}).", ""]
        lines += ["| exhibit | rule | file |", "|---|---|---|"]
        for file, _, rule, *_ in outputs:
            if rule == made_by and file.endswith((".tex", ".pdf")):
                lines.append(f"| {_title(file)} | `{rule}` | `{file}` |")
    lines += ["", "The rule `report` makes the exhibits named `scorecard*` and `vintages_*`."]
    return "\n".join(lines) + "\n"


def _title(file: str) -> str:
    words = re.sub(r"(table|figure)_?(\w+)", r"\1 \2", Path(file).stem).replace("_", " ")
    paper, _, rest = words.partition(" ")
    return f"{paper.upper()} {rest.title()}" if re.search(r"\d", rest) else words


def rule_graph() -> bytes:
    """Snakemake's own graph, without the target `all`."""
    graph = shown("--rulegraph")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    # Whatever `collect` takes reaches `report` too, and the tests reach it beside their exhibits.
    edges -= {(a, b) for a, b in edges if b == "report" and a != "collect"}
    edges -= {(a, b) for a, b in edges if b == "collect" and not a.endswith("exhibits")}
    arrows = "".join(f'"{a}" -> "{b}";' for a, b in sorted(edges) if b != "all")
    style = 'rankdir=LR; bgcolor=white; node [shape=box, style=rounded, fontname="sans-serif"];'
    return subprocess.check_output(["dot", "-Tsvg"], input=f"digraph {{{style}{arrows}}}".encode())


if __name__ == "__main__":
    (DOCS / "exhibits.md").write_text(exhibits_page())
    (DOCS / "rules.svg").write_bytes(rule_graph())
    shutil.copyfile(Path(sys.argv[1], "figures/finance_cells.png"), DOCS / "cells.png")
