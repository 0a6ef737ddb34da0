from pathlib import Path

from forecheck.pipeline.steps.job import job, write_results

with job(snakemake):
    from forecheck.studies.bounds.application import evaluate_greenbook

    results = evaluate_greenbook(Path(snakemake.input.workbook), **snakemake.params.settings)
    write_results(snakemake.output.results, results)
