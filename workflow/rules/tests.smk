"""One job for each variant of an application. Its folder holds a Parquet file for each table."""

TESTS = "work/tests/{task}"


rule test:
    input:
        forecasts=task_inputs(TESTS),
    output:
        directory(TESTS),
    log:
        "logs/tests/{task}.log",
    params:
        spec=task_spec(TESTS),
    group:
        "applications"
    priority: 3
    threads: 1
    resources:
        mem_mb=more_on_retry(600),
        runtime=more_on_retry(5),
    message:
        "Test {wildcards.task}"
    script:
        "../scripts/task.py"
