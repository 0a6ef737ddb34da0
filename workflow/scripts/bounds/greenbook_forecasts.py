from pathlib import Path

from forecheck.pipeline.steps.job import job, write

with job(snakemake):
    from forecheck.studies.bounds.greenbook import make_forecasts

    forecasts = make_forecasts(Path(snakemake.input.workbook), **snakemake.params.settings)
    write(snakemake.output.forecasts, forecasts)
