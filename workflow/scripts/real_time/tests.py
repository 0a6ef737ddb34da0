from forecheck.pipeline.steps.job import job, read, write_results

with job(snakemake):
    from forecheck.studies.real_time.evaluation import evaluate

    results = evaluate(read(snakemake.input.releases), **snakemake.params.settings)
    write_results(snakemake.output.results, results)
