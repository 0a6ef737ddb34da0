"""Start this with ./run, `forecheck run` or `snakemake`. Paths are within the results folder."""

from forecheck.pipeline.running.ending import conclude, raise_first_fault
from forecheck.pipeline.running.start import Start, plain_errors

# config.yaml, --configfile and --config, merged and validated by the library.
start = Start(workflow)
config = start.config


workdir: config["results"]


container: start.container


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/finance.smk"
include: "workflow/rules/macro.smk"
include: "workflow/rules/optimality.smk"
include: "workflow/rules/bounds.smk"
include: "workflow/rules/asymmetry.smk"
include: "workflow/rules/directive.smk"
include: "workflow/rules/coverage.smk"
include: "workflow/rules/own.smk"


# A user's own study keeps its name where one of these came later.
for study in ("ranking", "real_time"):
    if study not in config["own"]:

        include: f"workflow/rules/{study}.smk"


include: "workflow/rules/report.smk"
include: "workflow/rules/scheduling.smk"


rule all:
    """Every study, and the report."""
    default_target: True
    localrule: True
    input:
        outputs_for_targets,


# The targets of a run share one report, so these rules differ only in name.
for target in ["data", *start.targets]:
    if not workflow.is_rule(target):

        rule:
            name:
                target
            localrule: True
            input:
                outputs_for_targets,


onsuccess:
    with plain_errors():
        conclude(start.plan)


onerror:
    with plain_errors():
        raise_first_fault(start.plan.results)
