from forecheck.pipeline.steps.job import job, write

with job(snakemake):
    from forecheck.studies.optimality.simulation import simulate

    write(snakemake.output.chunk, simulate(**snakemake.params.settings))
