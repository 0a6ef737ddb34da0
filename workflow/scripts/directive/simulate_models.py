from forecheck.pipeline.steps.job import job, write

with job(snakemake):
    from forecheck.studies.directive.simulation import simulate_models

    write(snakemake.output.chunk, simulate_models(**snakemake.params.settings))
