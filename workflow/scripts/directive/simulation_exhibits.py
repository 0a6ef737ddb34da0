from forecheck.pipeline.steps.job import job, read

with job(snakemake):
    from forecheck.pipeline.steps.sections import write_section
    from forecheck.studies.directive.simulation_exhibits import present

    models, curves = read(snakemake.input.models), read(snakemake.input.curves)
    section = present(models=models, curves=curves, **snakemake.params.settings)
    write_section(section, snakemake.params.heading)
