from forecheck.pipeline.steps.job import job, read_each, write

with job(snakemake):
    from forecheck.studies.real_time.forecasts import make_forecasts, strict_table

    settings = snakemake.params.settings
    rows = make_forecasts(read_each(settings["transforms"], snakemake.input.vintages), **settings)
    write(snakemake.output.releases, rows)
    write(snakemake.output.strict, strict_table(rows))
