"""The pipeline from an empty results folder, against a released commit, after set-up.

.venv/bin/python benchmarks/pipeline_speed.py [DATA] [--against COMMIT] [--rounds N] [--keep NEW]

Both run in this Python, on the same data, with their kernels and bytecode compiled beforehand.
They take turns, as a shared machine's speed drifts.
"""

import argparse
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import mean
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
RELEASED = "dd75cc0"


class Seconds(NamedTuple):
    wall: float
    processor: float

    def __str__(self):
        return f"{self.wall:.1f} s, with {self.processor:.1f} s of processor time"


class Checkout:
    def __init__(self, root, scratch):
        self.root = root
        self.environment = os.environ | {
            "PYTHONPATH": str(root / "src"),
            "FORECHECK_CACHE": str(scratch / "cache"),
            "MPLCONFIGDIR": str(scratch / "matplotlib"),
        }

    def set_up(self):
        self.python("-m", "compileall", "-q", self.root / "src")
        self.python("-m", "forecheck.pipeline.warm_up")
        self.python("-c", "import matplotlib.font_manager")  # which lists the fonts, once

    def run(self, results, *settings):
        began, used = time.perf_counter(), processor_time()
        self.python("-m", "forecheck", "run", "--config", f"results={results}", *settings)
        return Seconds(time.perf_counter() - began, processor_time() - used)

    def python(self, *arguments):
        command = [sys.executable, "-P", *arguments]
        done = subprocess.run(
            command, cwd=self.root, env=self.environment, capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")


def processor_time():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def check_out(commit, folder):
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"This needs a git checkout with the commit {commit}.")
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def print_jobs(results, whole):
    seconds, largest, count = Counter(), Counter(), Counter()
    for log in results.glob("logs/**/*.log"):
        used = re.search(r"([\d.]+) s of processor time, (\d+) MB", log.read_text())
        stage, *rest = log.relative_to(results / "logs").with_suffix("").parts
        name = f"{stage} {rest[0]}" if stage == "simulations" else stage
        seconds[name] += float(used[1])
        largest[name] = max(largest[name], int(used[2]))
        count[name] += 1
    for name, total in seconds.most_common():
        print(f"  {name:<24}{count[name]:3} jobs {total:6.1f} s, at most {largest[name]} MB")
    print(f"  {'Snakemake and imports':<32} {whole.processor - seconds.total():6.1f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", default="packaged", help="or a folder of data")
    parser.add_argument("--against", default=RELEASED, metavar="COMMIT")
    parser.add_argument("--keep", type=Path, metavar="NEW_FOLDER", help="for the results")
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 10), metavar="N")
    given = parser.parse_args()
    if given.keep and given.keep.exists():
        parser.error(f"{given.keep} exists already, and the runs must start from nothing.")
    data = f"data={Path(given.data).resolve() if Path(given.data).is_dir() else given.data}"
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        folder = given.keep.resolve() if given.keep else scratch
        ours = Checkout(ROOT, scratch / "ours")
        theirs = Checkout(check_out(given.against, scratch / "source"), scratch / "theirs")
        print("Compiling the kernels of both.", flush=True)
        ours.set_up()
        theirs.set_up()

        walls = []
        for _ in range(given.rounds):
            for results in ("released", "paper"):
                shutil.rmtree(folder / results, ignore_errors=True)
            before, whole = theirs.run(folder / "released", data), ours.run(folder / "paper", data)
            print(f"{given.against}: {before}\nthis checkout: {whole}", flush=True)
            walls.append((before.wall, whole.wall))
        print_jobs(folder / "paper", whole)
        released, now = map(mean, zip(*walls, strict=True))
        print(f"ratio: {now / released:.2f}, from {now:.0f} s against {released:.0f} s on average")
        print(f"nothing to do: {ours.run(folder / 'paper', data)}", flush=True)
        print(f"effort=quick: {ours.run(folder / 'quick', data, 'effort=quick')}")


if __name__ == "__main__":
    main()
