import json

from forecheck.pipeline.inputs import catalogue
from forecheck.pipeline.jobs import logged

with logged(snakemake.log[0]):
    catalogue(json.loads(snakemake.params.entries), snakemake.output.catalogue)
