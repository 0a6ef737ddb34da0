"""Write the manual's generated pages and its pictures. The rule graph needs Graphviz.

python -m docs.generate
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import forecheck as fc
from docs.reference_pages import MADE, api_page, commands_page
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
        "Each table and figure of the pipeline, and the Snakemake rule that makes it.",
        f"{MADE}. Names start with the paper's authors: `fgp` Fosten,",
        "Gutknecht and Pohle; `pt` Patton and Timmermann; `ekt` Elliott, Komunjer and Timmermann;",
        "`skg` Schmidt, Katzfuss and Gneiting; `cfg` Corradi, Fosten and Gutknecht. Each figure is",
        "also a PNG. With packaged data, exhibits that need a paper's own data are absent or show",
        "the medians of the [QADL forecasts](forecasters.md#qadl).",
    ]
    for name, section in plan.sections.items():
        made_by = next(row[2] for row in outputs if row[0] == section_paths(name)["summary"])
        rules = f"workflow/rules/{next(s for s in STUDIES if name.startswith(s))}.smk"
        lines += ["", f"## {section.title}", ""]
        lines += [f"The target `{name}`, with its rules in `{rules}`.", ""]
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


PAGES = {"exhibits.md": exhibits_page, "api.md": api_page, "commands.md": commands_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (DOCS / name).write_text(page(), encoding="utf-8")
    headline = fc.optimality(fc.read_forecasts(DOCS.parent / "examples/inflation.csv"))
    headline.plot().savefig(DOCS / "inflation.png", dpi=110)
    (DOCS / "rules.svg").write_bytes(rule_graph())
