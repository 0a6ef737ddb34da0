from forecheck.pipeline.steps.job import job, read, write_results

with job(snakemake):
    from forecheck.studies.ranking.evaluation import evaluate

    results = evaluate(forecasts=read(snakemake.input.forecasts), **snakemake.params.settings)
    write_results(snakemake.output.results, results)
