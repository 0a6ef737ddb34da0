"""One job for each chunk of a simulation. They yield to the applications."""

CHUNKS = "work/simulations/{task}.parquet"


rule simulate:
    input:
        data=task_inputs(CHUNKS),
    output:
        CHUNKS,
    log:
        "logs/simulations/{task}.log",
    params:
        spec=task_spec(CHUNKS),
    group:
        "simulations"
    priority: 0
    threads: 1
    resources:
        mem_mb=more_on_retry(600),
        runtime=more_on_retry(10),
    message:
        "Simulate {wildcards.task}"
    script:
        "../scripts/task.py"
