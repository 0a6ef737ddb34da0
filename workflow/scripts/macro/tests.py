from forecheck.pipeline.steps.job import job, read, read_each, write_results

with job(snakemake):
    from forecheck.studies.macro.evaluation import evaluate

    series = read_each(snakemake.params.settings["transforms"], snakemake.input.series)
    results = evaluate(read(snakemake.input.forecasts), series, **snakemake.params.settings)
    write_results(snakemake.output.results, results)
