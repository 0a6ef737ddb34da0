from forecheck.pipeline.steps.job import job

with job(snakemake):
    from forecheck.pipeline.steps.inputs import catalogue
    from forecheck.sources.datasets import Dataset

    given = snakemake.params.samples
    samples = {receipt: [Dataset(**cut) for cut in given[receipt]] for receipt in given}
    catalogue(samples, snakemake.output.catalogue)
