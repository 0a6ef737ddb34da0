from forecheck.pipeline.steps.job import job

with job(snakemake):
    from forecheck.pipeline.steps.report import write_report

    write_report(snakemake.params.overview, snakemake.output.verdicts)
