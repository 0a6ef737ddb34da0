from forecheck.pipeline.steps.job import job, read_results

with job(snakemake):
    from forecheck.pipeline.steps.sections import write_section
    from forecheck.studies.ranking.exhibits import present

    write_section(present(read_results(snakemake.input.results)), snakemake.params.heading)
