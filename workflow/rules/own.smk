"""The user's own files. Each entry of the config's `own` is a study."""

from forecheck.studies.own import settings as own

OWN = config["own"]


wildcard_constraints:
    own="|".join(OWN) or "(?!)",


rule own_forecasts:
    """Read a file into the forecast table."""
    input:
        files=lambda w: users_files(own.files(OWN[w.own], own.FORECAST_FILES)),
    output:
        forecasts="work/forecasts/{own}/forecasts.parquet",
    params:
        files=lambda w: located(own.files(OWN[w.own], own.FORECAST_FILES)),
        settings=lambda w: own.for_reading(config, w.own),
        code=code_version("forecheck.studies.own.forecasts"),
    log:
        "logs/forecasts/{own}/forecasts.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/own/forecasts.py"


rule own_tests:
    """Do what `forecheck check` does. That reports how the file was read, so it reads it anew."""
    input:
        files=lambda w: users_files(own.files(OWN[w.own])),
    output:
        results=directory("work/tests/{own}/check"),
    params:
        files=lambda w: located(own.files(OWN[w.own])),
        settings=lambda w: own.for_tests(config, w.own),
        code=code_version("forecheck.studies.own.checks"),
    log:
        "logs/tests/{own}/check.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/own/tests.py"


rule own_exhibits:
    """The verdicts, the tests, and the figures of the worst case."""
    input:
        results="work/tests/{own}/check",
        forecasts="work/forecasts/{own}/forecasts.parquet",
    output:
        tables=tables("{own}_verdicts {own}_tests"),
        figures=figures("{own}_heat_map {own}_fans {own}_lines"),
        **section_paths("{own}"),
    params:
        settings=lambda w: {"study": w.own, "size": OWN[w.own].get("size")},
        heading=heading("{own}"),
        code=code_version("forecheck.studies.own.exhibits"),
    log:
        "logs/exhibits/{own}.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/own/exhibits.py"
