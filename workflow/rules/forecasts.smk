"""One job for each series and each way to forecast it."""

FORECASTS = "work/forecasts/{task}.parquet"


rule forecast:
    input:
        data=task_inputs(FORECASTS),
    output:
        FORECASTS,
    log:
        "logs/forecasts/{task}.log",
    params:
        spec=task_spec(FORECASTS),
    group:
        "applications"
    priority: 4
    threads: 1
    resources:
        mem_mb=more_on_retry(600),
        runtime=more_on_retry(5),
    message:
        "Forecast {wildcards.task}"
    script:
        "../scripts/task.py"


rule forecast_table:
    localrule: True
    input:
        forecasts=lambda wildcards: jobs().files(plan.parts[wildcards.part].forecasts),
    output:
        table="forecasts/{part}.parquet",
    log:
        "logs/forecast_table/{part}.log",
    params:
        spec=lambda wildcards: json.dumps(jobs().forecast_spec(wildcards.part)),
        code=code_version("forecheck.pipeline.jobs"),
    priority: 2
    threads: 1
    resources:
        mem_mb=400,
        runtime=2,
    message:
        "Publish the forecasts of {wildcards.part}"
    script:
        "../scripts/forecast_table.py"
