import json

from forecheck.pipeline.jobs import logged, run_task

with logged(snakemake.log[0]):
    run_task(json.loads(snakemake.params.spec), snakemake.output[0])
