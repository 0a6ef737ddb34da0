from forecheck.pipeline.steps.job import job, located, write

with job(snakemake):
    from forecheck.studies.asymmetry.budgets import read_cbo, read_paper

    reader = read_paper if snakemake.params.data == "paper" else read_cbo
    forecasts = reader(**located(snakemake.params.files))
    write(snakemake.output.forecasts, forecasts)
