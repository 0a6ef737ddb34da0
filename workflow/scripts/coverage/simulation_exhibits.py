from forecheck.pipeline.steps.job import job, read

with job(snakemake):
    from forecheck.pipeline.steps.sections import write_section
    from forecheck.studies.coverage.simulation_tables import present

    simulation, stress = read(snakemake.input.simulation), read(snakemake.input.stress)
    section = present(simulation=simulation, stress=stress)
    write_section(section, snakemake.params.heading)
