from forecheck.pipeline.steps.job import job

with job(snakemake):
    from forecheck.pipeline.warm_up import warm_up

    warm_up(*snakemake.params.code)
