from forecheck.pipeline.steps.job import job, read, write_results

with job(snakemake):
    from forecheck.studies.bounds.application import evaluate_medians

    results = evaluate_medians(read(snakemake.input.forecasts), **snakemake.params.settings)
    write_results(snakemake.output.results, results)
