from forecheck.pipeline.steps.job import job, read_each, write

with job(snakemake):
    from forecheck.studies.macro.forecasts import make_forecasts

    series = read_each(snakemake.params.settings["transforms"], snakemake.input.series)
    forecasts = make_forecasts(series, **snakemake.params.settings)
    write(snakemake.output.forecasts, forecasts)
