import json

from forecheck.pipeline.jobs import job, run_task

with job(snakemake.log[0]):
    run_task(json.loads(snakemake.params.spec), snakemake.output[0])
