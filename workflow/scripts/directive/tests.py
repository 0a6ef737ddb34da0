from forecheck.pipeline.steps.job import job, read, write_results

with job(snakemake):
    from forecheck.studies.directive.application import evaluate_medians, evaluate_paper

    evaluate = evaluate_medians if snakemake.wildcards.data == "medians" else evaluate_paper
    results = evaluate(read(snakemake.input.forecasts))
    write_results(snakemake.output.results, results)
