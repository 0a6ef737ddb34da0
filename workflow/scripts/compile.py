from forecheck.pipeline.jobs import logged
from forecheck.pipeline.warm_up import warm_up

with logged(snakemake.log[0]):
    warm_up(*snakemake.params.modules)
