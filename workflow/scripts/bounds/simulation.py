from forecheck.pipeline.steps.job import job, write

with job(snakemake):
    from forecheck.studies.bounds.simulation import count_rejections

    write(snakemake.output.chunk, count_rejections(**snakemake.params.settings))
