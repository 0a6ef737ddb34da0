import json

from forecheck.pipeline.jobs import logged
from forecheck.pipeline.sections import write_section

with logged(snakemake.log[0]):
    write_section(snakemake.params.part, json.loads(snakemake.params.spec))
