from forecheck.pipeline.steps.job import job

with job(snakemake):
    from forecheck.pipeline.steps.inputs import fetch
    from forecheck.sources.datasets import Dataset

    fetch(Dataset(**snakemake.params.dataset), snakemake.config, snakemake.output.receipt)
