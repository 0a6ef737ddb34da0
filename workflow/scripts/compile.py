from forecheck.pipeline.jobs import job

with job(snakemake.log[0]):
    from forecheck.pipeline.warm_up import warm_up

    warm_up(*snakemake.params.modules)
