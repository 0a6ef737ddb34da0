from pathlib import Path

from forecheck.pipeline.steps.job import job, write

with job(snakemake):
    from forecheck.studies.directive.pointfore import make_forecasts

    forecasts = make_forecasts(Path(snakemake.input.gdp), Path(snakemake.input.precipitation))
    write(snakemake.output.forecasts, forecasts)
