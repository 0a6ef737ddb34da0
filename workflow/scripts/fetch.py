import json

from forecheck.pipeline.jobs import job

with job(snakemake.log[0]):
    from forecheck.pipeline.inputs import fetch

    fetch(json.loads(snakemake.params.need), snakemake.config["settings"], snakemake.output.receipt)
