from forecheck.pipeline.steps.job import job, read, read_results

with job(snakemake):
    from forecheck.pipeline.steps.sections import write_section
    from forecheck.studies.real_time.exhibits import present

    results, rows = read_results(snakemake.input.results), read(snakemake.input.releases)
    write_section(present(results, rows, **snakemake.params.settings), snakemake.params.heading)
