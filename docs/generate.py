"""Write exhibits.md, rules.svg and the README's figure, from a finished run on packaged data.

python docs/generate.py RESULTS
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from forecheck.pipeline.config import load_config
from forecheck.pipeline.graph import Plan

DOCS = Path(__file__).parent


def exhibits_page() -> str:
    plan = Plan(load_config([{"data": "online"}]), [])
    lines = [
        "# Exhibits",
        "",
        "Made by `docs/generate.py`. Names start with the paper's authors: `fgp` Fosten,",
        "Gutknecht and Pohle; `pt` Patton and Timmermann; `ekt` Elliott, Komunjer and Timmermann;",
        "`skg` Schmidt, Katzfuss and Gneiting; `cfg` Corradi, Fosten and Gutknecht. Each figure is",
        "also a PNG. With packaged data, exhibits that need a paper's own data are absent or show",
        "the QADL medians.",
    ]
    for part in plan.parts.values():
        module = part.function.split(":")[0].replace(".", "/")
        files = [f"tables/{name}.tex" for name in part.tables]
        files += [f"figures/{name}.pdf" for name in part.figures]
        lines += ["", f"## {part.title}", ""]
        lines += [f"Laid out by [`{module}.py`](../src/{module}.py).", ""]
        lines += ["| exhibit | rule | file |", "|---|---|---|"]
        lines += [f"| {_title(file)} | `exhibits_{part.name}` | `{file}` |" for file in files]
    lines += ["", "The rule `report` makes the exhibits named `scorecard*` and `vintages_*`."]
    return "\n".join(lines) + "\n"


def _title(file: str) -> str:
    words = re.sub(r"(table|figure)_?(\w+)", r"\1 \2", Path(file).stem).replace("_", " ")
    paper, _, rest = words.partition(" ")
    return f"{paper.upper()} {rest.title()}" if re.search(r"\d", rest) else words


def rule_graph(results: Path) -> bytes:
    """Snakemake's own graph, with the rules for exhibits drawn as one and the targets left out."""
    command = [sys.executable, "-m", "forecheck", "run", "--rulegraph", "--config"]
    graph = subprocess.check_output([*command, f"results={results}"], text=True)
    names = {
        node: re.sub(r"^exhibits_.*", "exhibits_<part>", label)
        for node, label in re.findall(r'(\d+)\[label = "(\w+)"', graph)
    }
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    arrows = "".join(f'"{a}" -> "{b}";' for a, b in sorted(edges) if b != "all")
    # Jobs wait for the two checkpoints without reading their outputs, so Snakemake omits that.
    arrows += "{catalogue compile} -> {forecast test simulate} [style=dashed];"
    style = 'rankdir=LR; bgcolor=white; node [shape=box, style=rounded, fontname="sans-serif"];'
    return subprocess.check_output(["dot", "-Tsvg"], input=f"digraph {{{style}{arrows}}}".encode())


if __name__ == "__main__":
    (DOCS / "exhibits.md").write_text(exhibits_page())
    (DOCS / "rules.svg").write_bytes(rule_graph(Path(sys.argv[1])))
    shutil.copyfile(Path(sys.argv[1], "figures/finance_cells.png"), DOCS / "cells.png")
