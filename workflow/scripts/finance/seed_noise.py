from forecheck.pipeline.steps.job import job, read, write

with job(snakemake):
    from forecheck.studies.finance.seed_noise import rerun

    numbers = rerun(read(snakemake.input.prices), **snakemake.params.settings)
    write(snakemake.output.chunk, numbers)
