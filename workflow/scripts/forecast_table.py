import json

from forecheck.pipeline.jobs import logged, publish_forecasts

with logged(snakemake.log[0]):
    publish_forecasts(json.loads(snakemake.params.spec), snakemake.output.table)
