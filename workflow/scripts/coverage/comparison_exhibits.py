from forecheck.pipeline.steps.job import job, read_results

with job(snakemake):
    from forecheck.pipeline.steps.sections import write_section
    from forecheck.studies.coverage.comparison_exhibits import present

    results = {folder: read_results(folder) for folder in snakemake.input.results}
    section = present(results=results, **snakemake.params.settings)
    write_section(section, snakemake.params.heading)
