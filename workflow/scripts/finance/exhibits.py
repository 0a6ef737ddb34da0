from forecheck.pipeline.steps.job import job, read, read_results

with job(snakemake):
    from forecheck.pipeline.steps.sections import write_section
    from forecheck.studies.finance.exhibits import present

    results, forecasts = read_results(snakemake.input.results), read(snakemake.input.forecasts)
    reruns = read(snakemake.input.reruns) if snakemake.input.reruns else None
    section = present(results, forecasts, reruns=reruns, **snakemake.params.settings)
    write_section(section, snakemake.params.heading)
