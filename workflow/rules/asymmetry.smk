"""Elliott, Komunjer and Timmermann: rationality under flexible loss."""

from forecheck.studies.asymmetry import settings as asymmetry

ASYMMETRY_DATA = asymmetry.tested(config)
BUDGETS = {"path": asymmetry.budgets(config)}
ASYMMETRY_CHUNKS = chunks(config, config["asymmetry"]["replications"], jobs=1)


rule budget_forecasts:
    """Read CBO's projections of the deficit, or the user's copy of the paper's forecasts."""
    input:
        budgets=lambda _: users_files(BUDGETS),
    output:
        forecasts="work/forecasts/asymmetry/budgets.parquet",
    params:
        files=lambda _: located(BUDGETS),
        data=ASYMMETRY_DATA,
        code=code_version("forecheck.studies.asymmetry.budgets"),
    log:
        "logs/forecasts/asymmetry/budgets.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/asymmetry/budget_forecasts.py"


rule asymmetry_tests:
    """Estimate the asymmetry of loss, and test rationality under it."""
    input:
        forecasts=MAIN_QADL if ASYMMETRY_DATA == "medians" else rules.budget_forecasts.output,
    output:
        results=directory("work/tests/asymmetry/{data}"),
    params:
        settings=asymmetry.for_tests(config),
        code=code_version("forecheck.studies.asymmetry.application"),
    log:
        "logs/tests/asymmetry/{data}.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/asymmetry/tests.py"


rule asymmetry_exhibits:
    """Tables 2 to 4."""
    input:
        results=f"work/tests/asymmetry/{ASYMMETRY_DATA}",
        published=published("ekt"),
    output:
        tables=tables("ekt_table2 ekt_table3 ekt_table4"),
        details=details("asymmetry", "cells"),
        **section_paths("asymmetry"),
    params:
        settings={"data": ASYMMETRY_DATA},
        heading=heading("asymmetry"),
        code=code_version("forecheck.studies.asymmetry.application_tables"),
    log:
        "logs/exhibits/asymmetry.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/asymmetry/exhibits.py"


rule simulate_asymmetry:
    """Simulate rational forecasts, and count the rejections."""
    output:
        chunk="work/simulations/asymmetry/size-{chunk}.parquet",
    params:
        settings=chunk_of(ASYMMETRY_CHUNKS),
        code=code_version("forecheck.studies.asymmetry.simulation"),
    log:
        "logs/simulations/asymmetry/size-{chunk}.log",
    resources:
        **budget(mem_mb=600, minutes=10),
    script:
        "../scripts/asymmetry/simulation.py"


rule asymmetry_simulation_exhibits:
    """Table 1."""
    input:
        counts=every_chunk(rules.simulate_asymmetry, ASYMMETRY_CHUNKS),
        published=published("ekt"),
    output:
        tables=tables("ekt_table1"),
        details=details("asymmetry_simulation", "rates"),
        **section_paths("asymmetry_simulation"),
    params:
        heading=heading("asymmetry_simulation"),
        code=code_version("forecheck.studies.asymmetry.simulation_table"),
    log:
        "logs/exhibits/asymmetry_simulation.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/asymmetry/simulation_exhibits.py"
