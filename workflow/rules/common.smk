"""The functions that the rules share."""

from functools import cache
from pathlib import Path

from snakemake.io import flag

from forecheck.bundled import bundled
from forecheck.pipeline.catalogue import Catalogue
from forecheck.pipeline.contents import Contents
from forecheck.pipeline.paths import CATALOGUE, MISSING_DATA, forecast_paths, section_paths
from forecheck.pipeline.versions import code_version, drawing_version
from forecheck.studies.config import chunks, file_name, is_packaged


@cache
def catalogue():
    """What a job reads depends on the data, so the first call waits for the catalogue.

    It waits for the kernels too. As a plain input they would rerun every job, and Snakemake
    overlooks the changed settings of a job whose `ancient` input is being made again.
    """
    plan = start.plan
    only_looks = workflow.dryrun or workflow.executor_plugin is None
    if only_looks and not Path(CATALOGUE).exists():
        return Catalogue.assumed(plan)
    if workflow.is_main_process:
        checkpoints.catalogue.get()
        if not (only_looks or plan.only_data):
            checkpoints.compile.get()
    return Catalogue.read(plan)


@cache
def contents():
    return Contents(catalogue(), workflow.rules)


def after_checkpoints(wildcards):
    catalogue()
    return []


def outputs_for_targets(wildcards):
    files = [CATALOGUE, *([MISSING_DATA] if catalogue().failures else [])]
    if catalogue().has_report:
        files += [*rules.compile.output, *rules.collect.output, *rules.report.output]
        files += [path for section in contents().reported for path in contents().outputs(section)]
    return files


def catalogued(dataset):
    """The copy of a dataset that is named by its content, so that equal data reruns nothing."""
    entry = catalogue()[dataset]
    if entry["missing"]:
        raise WorkflowError(entry["missing"])
    return flag(entry["file"], "dataset", dataset)


def all_catalogued(datasets):
    return [catalogued(dataset) for dataset in datasets]


def users_files(datasets):
    """They are read in place, so their checksums in `located` decide on a rerun, not their times.

    Snakemake would take braces in a path for a wildcard.
    """
    return [ancient(file) for file in all_catalogued(datasets.values()) if "{" not in file]


def located(datasets):
    entries = {name: catalogue()[dataset] for name, dataset in datasets.items()}
    return {name: {"path": e["file"], "checksum": e["checksum"]} for name, e in entries.items()}


def forecasts_of(models):
    return forecast_paths(model.name for model in models)


def published(paper=""):
    """A paper's printed numbers, which its exhibits are scored against."""
    return sorted(map(str, bundled("data/published").glob(f"{paper}*.csv")))


def tables(names):
    return [f"tables/{name}.tex" for name in names.split()]


def figures(names):
    pictures = [report(f"figures/{name}.png", category="Figures") for name in names.split()]
    return [*(f"figures/{name}.pdf" for name in names.split()), *pictures]


def details(section, names):
    return [f"details/{section}/{name}.parquet" for name in names.split()]


def heading(section):
    return lambda wildcards: contents().heading(section.format(**wildcards))


def chunk_of(chunks):
    return lambda wildcards: chunks[int(wildcards.chunk)]


def every_chunk(simulation, chunks):
    return expand(simulation.output, chunk=range(len(chunks)))


def budget(mem_mb, minutes):
    """Both double with each retry."""
    return {
        "mem_mb": lambda wildcards, attempt: mem_mb * 2 ** (attempt - 1),
        "runtime": lambda wildcards, attempt: minutes * 2 ** (attempt - 1),
    }
