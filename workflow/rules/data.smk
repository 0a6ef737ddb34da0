"""Inputs. These rules are local, because compute nodes often have no network."""

from dataclasses import asdict

ENTRIES = plan.catalogue_entries()


def fetched(wildcards):
    return plan.receipts[f"work/receipts/{wildcards.receipt}.json"]


# A source's downloads run one at a time, so that the first to give up spares the others the wait.
SOURCES = ("fred", "yahoo", "file") if plan.config["data"] == "online" else ()
for source in SOURCES:
    workflow.register_resource(f"{source}_turns", 1)


def turn_at(source):
    return lambda wildcards: int(fetched(wildcards).source == source)


rule fetch:
    """Find or download one input. The store is no output, so no failure can delete from it."""
    localrule: True
    output:
        receipt="work/receipts/{receipt}.json",
    log:
        "logs/fetch/{receipt}.log",
    params:
        need=lambda wildcards: json.dumps(asdict(fetched(wildcards))),
        name=lambda wildcards: fetched(wildcards).name,
        code=code_version("forecheck.pipeline.inputs"),
    priority: 6
    retries: 0
    threads: 1
    resources:
        mem_mb=400,
        runtime=15,
        **{f"{source}_turns": turn_at(source) for source in SOURCES},
    message:
        "Fetch {params.name}"
    script:
        "../scripts/fetch.py"


checkpoint catalogue:
    localrule: True
    input:
        receipts=sorted({entry["receipt"] for entry in ENTRIES.values()}),
    output:
        catalogue=CATALOGUE,
    log:
        "logs/catalogue.log",
    params:
        entries=json.dumps(ENTRIES),
        code=code_version("forecheck.pipeline.inputs"),
    priority: 6
    retries: 0
    threads: 1
    resources:
        mem_mb=400,
        runtime=2,
    message:
        "Catalogue the data"
    script:
        "../scripts/catalogue.py"


rule data:
    localrule: True
    input:
        CATALOGUE,
