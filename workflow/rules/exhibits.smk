"""Tables, figures, and the outputs that span all studies."""

from forecheck.fingerprint import folder_digest

TEMPLATES = folder_digest("forecheck.exhibits.templates")

for part in plan.parts.values():

    rule:
        name:
            f"exhibits_{part.name}"
        input:
            results=lambda _, part=part: jobs().files(part.inputs),
        output:
            exhibits=exhibit_paths(part),
            **section_paths(part.name),
        log:
            f"logs/exhibits/{part.name}.log",
        params:
            part=part.name,
            spec=lambda _, part=part: json.dumps(jobs().section_spec(part.name)),
            code=[code_version("forecheck.pipeline.sections"), TEMPLATES],
        group:
            "exhibits"
        priority: 0 if part.simulated else 2
        threads: 1
        resources:
            mem_mb=more_on_retry(800),
            runtime=more_on_retry(5),
        message:
            "Draw the exhibits of {params.part}"
        script:
            "../scripts/exhibits.py"


def section_files(kind):
    return lambda _: [section_paths(part)[kind] for part in jobs().reported]


rule collect:
    localrule: True
    input:
        catalogue=CATALOGUE,
        tests=lambda _: list(jobs().overview()["tests"]),
        scores=section_files("scores"),
    output:
        "tests.parquet",
        "scorecard.parquet",
        "vintages.parquet",
        "manifest.json",
    log:
        "logs/collect.log",
    params:
        overview=lambda _: json.dumps(jobs().overview()),
        code=code_version("forecheck.pipeline.collect"),
    threads: 1
    resources:
        mem_mb=400,
        runtime=2,
    message:
        "Collect the results"
    script:
        "../scripts/collect.py"


rule report:
    localrule: True
    input:
        collected=rules.collect.output,
        summaries=section_files("summary"),
        pages=section_files("html"),
    output:
        "report.html",
        "replication.tex",
        verdicts=VERDICTS,
    log:
        "logs/report.log",
    params:
        overview=lambda _: json.dumps(jobs().overview()),
        code=[code_version("forecheck.pipeline.report"), TEMPLATES],
    threads: 1
    resources:
        mem_mb=400,
        runtime=2,
    message:
        "Write the report"
    script:
        "../scripts/report.py"
