from forecheck.pipeline.steps.job import job, located, write

with job(snakemake):
    from forecheck.studies.own.forecasts import read_table

    forecasts = read_table(**located(snakemake.params.files), **snakemake.params.settings)
    write(snakemake.output.forecasts, forecasts, **forecasts.attrs)
