import json

from forecheck.pipeline.jobs import job

with job(snakemake.log[0]):
    from forecheck.pipeline.collect import collect

    collect(json.loads(snakemake.params.overview))
