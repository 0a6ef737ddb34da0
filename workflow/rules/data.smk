"""What precedes the studies. Downloads are local, because compute nodes often have no network.

Snapshots are no output, so that no failure can delete one. With data=<folder>, the same steps find
their files there.
"""

from dataclasses import asdict

from forecheck.pipeline.warm_up import warm_up_modules

DATASET = lambda w: asdict(start.plan.downloads[f"work/receipts/{w.receipt}.json"])

# A source's downloads run one at a time, so that the first to give up spares the others the wait.
if config["data"] == "online":
    for source in ("fred", "yahoo", "file"):
        workflow.register_resource(f"{source}_turns", 1)


rule download_fred:
    """Put one vintage of a FRED series in the snapshot store."""
    localrule: True
    output:
        receipt="work/receipts/{receipt}.json",
    wildcard_constraints:
        receipt="fred-.+",
    params:
        dataset=DATASET,
        code=code_version("forecheck.pipeline.steps.inputs"),
    log:
        "logs/fetch/{receipt}.log",
    retries: 0
    resources:
        fred_turns=1,
        **budget(mem_mb=400, minutes=15),
    script:
        "../scripts/data/fetch.py"


rule download_vintages:
    """Put every vintage of a FRED series in the snapshot store. Only new ones are downloaded."""
    localrule: True
    output:
        receipt="work/receipts/{receipt}.json",
    wildcard_constraints:
        receipt="alfred-.+",
    params:
        dataset=DATASET,
        code=code_version("forecheck.pipeline.steps.inputs"),
    log:
        "logs/fetch/{receipt}.log",
    retries: 0
    resources:
        fred_turns=1,
        **budget(mem_mb=1000, minutes=30),
    script:
        "../scripts/data/fetch.py"


rule download_prices:
    """Put one ticker's daily prices from Yahoo in the snapshot store."""
    localrule: True
    output:
        receipt="work/receipts/{receipt}.json",
    wildcard_constraints:
        receipt="yahoo-.+",
    params:
        dataset=DATASET,
        code=code_version("forecheck.pipeline.steps.inputs"),
    log:
        "logs/fetch/{receipt}.log",
    retries: 0
    resources:
        yahoo_turns=1,
        **budget(mem_mb=400, minutes=15),
    script:
        "../scripts/data/fetch.py"


rule download_file:
    """Put the Greenbook, CBO's projections or PointFore's data in the snapshot store."""
    localrule: True
    output:
        receipt="work/receipts/{receipt}.json",
    wildcard_constraints:
        receipt="file-.+",
    params:
        dataset=DATASET,
        code=code_version("forecheck.pipeline.steps.inputs"),
    log:
        "logs/fetch/{receipt}.log",
    retries: 0
    resources:
        file_turns=1,
        **budget(mem_mb=400, minutes=15),
    script:
        "../scripts/data/fetch.py"


rule find_local_data:
    """Take the checksum of a packaged series, or of the user's own file."""
    localrule: True
    output:
        receipt="work/receipts/{receipt}.json",
    wildcard_constraints:
        receipt="(packaged|user)-.+",
    params:
        dataset=DATASET,
        code=code_version("forecheck.pipeline.steps.inputs"),
    log:
        "logs/fetch/{receipt}.log",
    retries: 0
    resources:
        **budget(mem_mb=400, minutes=15),
    script:
        "../scripts/data/fetch.py"


checkpoint catalogue:
    """Cut each input at the end of its samples, and file it under a digest of its content."""
    localrule: True
    input:
        receipts=lambda _: sorted(start.plan.samples()),
    output:
        catalogue=CATALOGUE,
    params:
        samples=lambda _: {r: [*map(asdict, cuts)] for r, cuts in start.plan.samples().items()},
        code=code_version("forecheck.pipeline.steps.inputs"),
    log:
        "logs/catalogue.log",
    retries: 0
    priority: 6
    message:
        "Catalogue the data"
    resources:
        **budget(mem_mb=800, minutes=2),
    script:
        "../scripts/data/catalogue.py"


checkpoint compile:
    """Compile the numba kernels once, before the jobs fan out."""
    output:
        marker=touch("work/kernels.txt"),
    params:
        code=lambda _: {name: code_version(name) for name in warm_up_modules(start.plan.studies)},
    log:
        "logs/compile.log",
    priority: 7
    message:
        "Compile the kernels"
    resources:
        **budget(mem_mb=1000, minutes=15),
    script:
        "../scripts/data/compile.py"


rule missing_data:
    """Never current, so that a run which lacks data says so even if it has no other job."""
    localrule: True
    output:
        marker=touch(MISSING_DATA),
