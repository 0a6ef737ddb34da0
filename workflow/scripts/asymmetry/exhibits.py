from forecheck.pipeline.steps.job import job, read_results

with job(snakemake):
    from forecheck.pipeline.steps.sections import write_section
    from forecheck.studies.asymmetry.application_tables import present

    section = present(results=read_results(snakemake.input.results), **snakemake.params.settings)
    write_section(section, snakemake.params.heading)
