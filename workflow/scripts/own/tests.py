from forecheck.pipeline.steps.job import job, located, write_results

with job(snakemake):
    from forecheck.studies.own.checks import run_check

    results = run_check(**located(snakemake.params.files), **snakemake.params.settings)
    write_results(snakemake.output.results, results)
