from forecheck.pipeline.steps.job import job, read, write_results

with job(snakemake):
    from forecheck.studies.asymmetry.application import (
        evaluate_cbo,
        evaluate_medians,
        evaluate_paper,
    )

    tests = {"cbo": evaluate_cbo, "medians": evaluate_medians, "paper": evaluate_paper}
    evaluate = tests[snakemake.wildcards.data]
    results = evaluate(read(snakemake.input.forecasts), **snakemake.params.settings)
    write_results(snakemake.output.results, results)
