from forecheck.pipeline.steps.job import job, read, write

with job(snakemake):
    forecasts = read(snakemake.input.forecasts)
    write(snakemake.output.table, forecasts, data=snakemake.params.label, **forecasts.attrs)
