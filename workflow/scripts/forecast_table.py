import json

from forecheck.pipeline.jobs import job, publish_forecasts

with job(snakemake.log[0]):
    publish_forecasts(json.loads(snakemake.params.spec), snakemake.output.table)
