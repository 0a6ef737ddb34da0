import json

from forecheck.pipeline.jobs import job

with job(snakemake.log[0]):
    from forecheck.pipeline.inputs import catalogue

    catalogue(json.loads(snakemake.params.entries), snakemake.output.catalogue)
