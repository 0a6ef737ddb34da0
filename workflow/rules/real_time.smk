"""Beyond the papers: the macro study on the data that forecasters had."""

from forecheck.studies.real_time import settings as real_time

IN_REAL_TIME = real_time.series(config)
ALL_RELEASES = [f"work/forecasts/real_time/{name}-releases.parquet" for name in IN_REAL_TIME]


rule real_time_forecasts:
    """At every origin, refit QADL on the vintages of that day."""
    input:
        vintages=lambda w: all_catalogued(real_time.datasets(config, IN_REAL_TIME[w.series])),
    output:
        strict="work/forecasts/real_time/{series}.parquet",
        releases="work/forecasts/real_time/{series}-releases.parquet",
    wildcard_constraints:
        series="[^-/]+",
    params:
        settings=lambda w: real_time.for_forecasts(config, IN_REAL_TIME[w.series]),
        code=code_version("forecheck.studies.real_time.forecasts"),
    log:
        "logs/forecasts/real_time/{series}.log",
    resources:
        **budget(mem_mb=1000, minutes=5),
    script:
        "../scripts/real_time/forecasts.py"


rule real_time_tests:
    """Test the strict and the hybrid sample against each release, and run the monitor."""
    input:
        releases=ALL_RELEASES,
    output:
        results=directory("work/tests/real_time/main"),
    params:
        settings=real_time.for_tests(config),
        code=code_version("forecheck.studies.real_time.evaluation"),
    log:
        "logs/tests/real_time/main.log",
    resources:
        **budget(mem_mb=800, minutes=10),
    script:
        "../scripts/real_time/tests.py"


rule real_time_exhibits:
    """Real time beside revised data, and the monitor's evidence."""
    input:
        results=rules.real_time_tests.output,
        releases=ALL_RELEASES,
    output:
        tables=tables("real_time_tests real_time_revisions"),
        figures=figures("real_time_forecasts real_time_monitor"),
        details=details("real_time", "forecasts revisions"),
        **section_paths("real_time"),
    params:
        settings={"end": config["macro"]["end"]},
        heading=heading("real_time"),
        code=code_version("forecheck.studies.real_time.exhibits"),
    log:
        "logs/exhibits/real_time.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/real_time/exhibits.py"
