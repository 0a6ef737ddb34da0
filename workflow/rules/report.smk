"""The outputs that span all studies."""

from forecheck.pipeline.paths import VERDICTS
from forecheck.pipeline.provenance import data_label

section_files = lambda kind: [section_paths(each.name)[kind] for each in contents().reported]


rule forecast_table:
    """Publish the forecasts of a study's main variant as one table."""
    localrule: True
    input:
        forecasts=lambda w: forecast_paths(start.plan.sections[w.section].forecasts),
    output:
        table="forecasts/{section}.parquet",
    params:
        label=lambda w: data_label(start.plan.sections[w.section].datasets, config),
        code=code_version("forecheck.pipeline.steps.job"),
    log:
        "logs/forecast_table/{section}.log",
    resources:
        **budget(mem_mb=400, minutes=2),
    script:
        "../scripts/report/forecast_table.py"


rule collect:
    """Join all test results and scores, and add this vintage to the history in vintages/."""
    localrule: True
    input:
        catalogue=CATALOGUE,
        tests=lambda _: list(contents().overview["tests"]),
        scores=lambda _: section_files("scores"),
        published=published(),
    output:
        tests="tests.parquet",
        scorecard="scorecard.parquet",
        vintages="vintages.parquet",
        manifest="manifest.json",
    params:
        overview=lambda _: contents().overview,
        code=code_version("forecheck.pipeline.steps.collect"),
    log:
        "logs/collect.log",
    message:
        "Collect the results"
    resources:
        **budget(mem_mb=400, minutes=2),
    script:
        "../scripts/report/collect.py"


rule report:
    """Join the sections, and close with the scorecard and what changed since the last vintage."""
    localrule: True
    input:
        scorecard=rules.collect.output.scorecard,
        vintages=rules.collect.output.vintages,
        summaries=lambda _: section_files("summary"),
        pages=lambda _: section_files("html"),
    output:
        page=report("report.html", category="Report"),
        latex="replication.tex",
        scorecard="tables/scorecard.tex",
        verdicts=VERDICTS,
    params:
        overview=lambda _: contents().overview,
        code=drawing_version("forecheck.pipeline.steps.report"),
    log:
        "logs/report.log",
    message:
        "Write the report"
    resources:
        **budget(mem_mb=400, minutes=2),
    script:
        "../scripts/report/report.py"
