from forecheck.pipeline.steps.job import job

with job(snakemake):
    from forecheck.pipeline.steps.collect import collect

    collect(snakemake.params.overview)
