from forecheck.pipeline.steps.job import job, read

with job(snakemake):
    from forecheck.pipeline.steps.sections import write_section
    from forecheck.studies.bounds.simulation_tables import present

    section = present(read(snakemake.input.counts))
    write_section(section, snakemake.params.heading)
