from forecheck.pipeline.steps.job import job, read, write

with job(snakemake):
    from forecheck.studies.finance.forecasts import make_forecasts

    forecasts = make_forecasts(read(snakemake.input.prices), **snakemake.params.settings)
    write(snakemake.output.forecasts, forecasts)
