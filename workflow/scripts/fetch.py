import json

from forecheck.pipeline.inputs import fetch
from forecheck.pipeline.jobs import logged

with logged(snakemake.log[0]):
    fetch(json.loads(snakemake.params.need), snakemake.config["settings"], snakemake.output.receipt)
