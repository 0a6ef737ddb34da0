"""Patton and Timmermann: bounds on second moments across horizons."""

from forecheck.studies.bounds import settings as bounds

BOUNDS_DATA = "medians" if is_packaged(config) else "greenbook"
BOUNDS_CHUNKS = chunks(config, config["bounds"]["replications"], jobs=3)


rule greenbook_forecasts:
    """Line up the Greenbook's forecasts of each quarter with their outcomes."""
    input:
        workbook=lambda _: catalogued(bounds.GREENBOOK),
    output:
        forecasts="work/forecasts/bounds/greenbook.parquet",
    params:
        settings=bounds.for_reading(config),
        code=code_version("forecheck.studies.bounds.greenbook"),
    log:
        "logs/forecasts/bounds/greenbook.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/bounds/greenbook_forecasts.py"


rule bounds_greenbook_tests:
    """Test the Greenbook on each sample, by the paper's method and by ours."""
    input:
        workbook=lambda _: catalogued(bounds.GREENBOOK),
    output:
        results=directory("work/tests/bounds/greenbook"),
    params:
        settings=bounds.for_tests(config),
        code=code_version("forecheck.studies.bounds.application"),
    log:
        "logs/tests/bounds/greenbook.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/bounds/greenbook_tests.py"


rule bounds_median_tests:
    """With packaged data, test the QADL medians in the Greenbook's place."""
    input:
        forecasts=MAIN_QADL,
    output:
        results=directory("work/tests/bounds/medians"),
    params:
        settings=bounds.for_tests(config),
        code=code_version("forecheck.studies.bounds.application"),
    log:
        "logs/tests/bounds/medians.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/bounds/median_tests.py"


rule bounds_exhibits:
    """Table 3, Figures 1 to 3, and our robustness table."""
    input:
        results=f"work/tests/bounds/{BOUNDS_DATA}",
        published=published("pt"),
    output:
        tables=tables("pt_table3 pt_robustness"),
        figures=figures("pt_figure1 pt_figure2 pt_figure3"),
        details=details("bounds", "cells moments"),
        **section_paths("bounds"),
    params:
        settings=bounds.for_exhibits(config),
        heading=heading("bounds"),
        code=code_version("forecheck.studies.bounds.application_exhibits"),
    log:
        "logs/exhibits/bounds.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/bounds/exhibits.py"


rule simulate_bounds:
    """Simulate optimal and flawed forecasts, and count each test's rejections."""
    output:
        chunk="work/simulations/bounds/rejections-{chunk}.parquet",
    params:
        settings=chunk_of(BOUNDS_CHUNKS),
        code=code_version("forecheck.studies.bounds.simulation"),
    log:
        "logs/simulations/bounds/rejections-{chunk}.log",
    resources:
        **budget(mem_mb=600, minutes=10),
    script:
        "../scripts/bounds/simulation.py"


rule bounds_simulation_exhibits:
    """Tables 1 and 2."""
    input:
        counts=every_chunk(rules.simulate_bounds, BOUNDS_CHUNKS),
        published=published("pt"),
    output:
        tables=tables("pt_table1 pt_table2"),
        details=details("bounds_simulation", "rates"),
        **section_paths("bounds_simulation"),
    params:
        heading=heading("bounds_simulation"),
        code=code_version("forecheck.studies.bounds.simulation_tables"),
    log:
        "logs/exhibits/bounds_simulation.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/bounds/simulation_exhibits.py"
