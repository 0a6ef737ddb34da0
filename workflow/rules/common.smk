"""What the rules share, and the compilation that precedes them."""

import json
from functools import cache

from forecheck.pipeline.graph import Jobs, code_version
from forecheck.pipeline.paths import CATALOGUE, exhibit_paths, published_paths, section_paths
from forecheck.pipeline.warm_up import warm_up_modules

KERNELS = "work/kernels.txt"
WARM_UPS = warm_up_modules([plan.study[part] for part in plan.chosen])


@cache
def jobs():
    """Which jobs exist depends on the data, so the first call waits for the catalogue.

    It waits for the kernels too. As a plain input they would rerun every job, and Snakemake
    overlooks the changed settings of a job whose `ancient` input is being made again.
    """
    if workflow.is_main_process:
        checkpoints.catalogue.get()
        if not workflow.dryrun:
            checkpoints.compile.get()
    return Jobs(plan)


def task_inputs(pattern):
    return lambda wildcards: jobs().files(plan.tasks[pattern.format(**wildcards)].inputs)


def task_spec(pattern):
    """A task's own settings and the digest of its code: a change in either reruns it."""
    return lambda wildcards: json.dumps(jobs().spec(plan.tasks[pattern.format(**wildcards)]))


def published_files(parts):
    reported = [plan.parts[name] for name in parts if name in jobs().reported]
    return [path for part in reported for path in published_paths(part)]


def more_on_retry(amount):
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


wildcard_constraints:
    part="[^/]+",


checkpoint compile:
    output:
        touch(KERNELS),
    log:
        "logs/compile.log",
    params:
        modules=WARM_UPS,
        code=[code_version(module) for module in WARM_UPS],
    priority: 7
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(15),
    message:
        "Compile the kernels"
    script:
        "../scripts/compile.py"
