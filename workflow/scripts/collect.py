import json

from forecheck.pipeline.collect import collect
from forecheck.pipeline.jobs import logged

with logged(snakemake.log[0]):
    collect(json.loads(snakemake.params.overview))
