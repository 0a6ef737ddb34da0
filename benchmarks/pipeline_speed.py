"""Wall time and the largest job of ./run, from an empty results folder, after set-up.

python benchmarks/pipeline_speed.py [DATA [NEW_FOLDER_TO_KEEP_THE_RESULTS]]
"""

import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

RUN = Path(__file__).resolve().parents[1] / "run"


def timed(what, target, results, *settings):
    began = time.perf_counter()
    command = [RUN, "--config", f"results={results}", *settings]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    print(f"{what}: {time.perf_counter() - began:.1f} s (target {target} s)", flush=True)


def jobs(results):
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


if __name__ == "__main__":
    data = f"data={sys.argv[1] if len(sys.argv) > 1 else 'packaged'}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = sys.argv[2] if len(sys.argv) > 2 else scratch
        timed("effort=quick", 90, Path(folder, "quick"), data, "effort=quick")
        timed("the papers' effort", 300, Path(folder, "paper"), data)
        jobs(Path(folder, "paper"))
        timed("nothing to do", 5, Path(folder, "paper"), data)
