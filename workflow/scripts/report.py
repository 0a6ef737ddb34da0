import json

from forecheck.pipeline.jobs import logged
from forecheck.pipeline.report import write_report

with logged(snakemake.log[0]):
    write_report(json.loads(snakemake.params.overview), snakemake.output.verdicts)
