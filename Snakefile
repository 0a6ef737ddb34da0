"""Start this with ./run or `forecheck run`. All paths are relative to the results folder."""

from forecheck.pipeline.config import load_config
from forecheck.pipeline.graph import Plan
from forecheck.pipeline.paths import VERDICTS
from forecheck.pipeline.processes import name_python_for_the_shell
from forecheck.pipeline.repair import repair

# The launcher hands over a config that it has validated already.
if "settings" not in config:
    config["settings"] = load_config([config])
plan = Plan(config["settings"], config.get("targets", []))
name_python_for_the_shell()
if workflow.is_main_process:
    repair(plan.results)


workdir: str(plan.results)


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/forecasts.smk"
include: "workflow/rules/tests.smk"
include: "workflow/rules/simulations.smk"
include: "workflow/rules/exhibits.smk"


rule all:
    default_target: True
    localrule: True
    input:
        KERNELS,
        lambda _: [VERDICTS] * jobs().has_report,
        lambda _: published_files(jobs().reported),


for target, parts in plan.targets.items():

    rule:
        name:
            target
        localrule: True
        input:
            lambda _, parts=parts: published_files(parts),
