from forecheck.pipeline.steps.job import job, read, read_each, write_results

with job(snakemake):
    from forecheck.studies.coverage.macro import evaluate

    forecasts = read(snakemake.input.forecasts)
    series = read_each(snakemake.params.settings["transforms"], snakemake.input.series)
    results = evaluate(forecasts=forecasts, data=series, **snakemake.params.settings)
    write_results(snakemake.output.results, results)
