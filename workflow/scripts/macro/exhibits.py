from forecheck.pipeline.steps.job import job, read, read_results

with job(snakemake):
    from forecheck.pipeline.steps.sections import write_section
    from forecheck.studies.macro.exhibits import present

    results, forecasts = read_results(snakemake.input.results), read(snakemake.input.forecasts)
    section = present(results, forecasts, **snakemake.params.settings)
    write_section(section, snakemake.params.heading)
