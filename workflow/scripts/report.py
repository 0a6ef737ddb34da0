import json

from forecheck.pipeline.jobs import job

with job(snakemake.log[0]):
    from forecheck.pipeline.report import write_report

    write_report(json.loads(snakemake.params.overview), snakemake.output.verdicts)
