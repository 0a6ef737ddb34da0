import json

from forecheck.pipeline.jobs import job

with job(snakemake.log[0]):
    from forecheck.pipeline.sections import write_section

    write_section(snakemake.params.part, json.loads(snakemake.params.spec))
