from forecheck.pipeline.steps.job import job, write

with job(snakemake):
    from forecheck.studies.directive.simulation import simulate_curves

    write(snakemake.output.chunk, simulate_curves(**snakemake.params.settings))
