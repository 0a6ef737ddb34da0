from forecheck.pipeline.steps.job import job, read, read_each, write_results

with job(snakemake):
    from forecheck.studies.coverage.growth_at_risk import evaluate
    from forecheck.studies.coverage.settings import FRED_SERIES

    series, prices = read_each(FRED_SERIES, snakemake.input.series), read(snakemake.input.prices)
    results = evaluate(data=series, prices=prices, **snakemake.params.settings)
    write_results(snakemake.output.results, results)
