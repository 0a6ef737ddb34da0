from forecheck.pipeline.steps.job import job, read

with job(snakemake):
    from forecheck.pipeline.steps.sections import write_section
    from forecheck.studies.optimality.exhibits import present

    section = present(read(snakemake.input.statistics))
    write_section(section, snakemake.params.heading)
