"""Corradi, Fosten and Gutknecht: which model has the better conditional coverage."""

from forecheck.studies.coverage import settings as coverage

RIVALS = {file_name(name): finance.rivals(config, name) for name in config["finance"]["tickers"]}
COVERAGE_CHUNKS = chunks(config, config["coverage"]["replications"], jobs=4)
STRESS_CHUNKS = chunks(config, (config["coverage"]["replications"] + 1) // 2, jobs=1)


rule coverage_macro_tests:
    """Compare QADL with the quantile autoregression."""
    input:
        forecasts=forecasts_of(coverage.macro_rivals(config)),
        series=lambda _: all_catalogued(coverage.conditioning_series(config)),
    output:
        results=directory("work/tests/coverage/macro"),
    params:
        settings=coverage.for_macro_tests(config),
        code=code_version("forecheck.studies.coverage.macro"),
    log:
        "logs/tests/coverage/macro.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/coverage/macro_tests.py"


rule coverage_macro_exhibits:
    """The table and the curves of that comparison."""
    input:
        results=rules.coverage_macro_tests.output,
    output:
        tables=tables("coverage_macro"),
        figures=figures("coverage_macro_curves"),
        details=details("coverage", "cells curves"),
        **section_paths("coverage"),
    params:
        settings={"name": "coverage_macro"},
        heading=heading("coverage"),
        code=code_version("forecheck.studies.coverage.comparison_exhibits"),
    log:
        "logs/exhibits/coverage.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/coverage/comparison_exhibits.py"


rule coverage_finance_tests:
    """Compare GARCH, GJR and historical simulation on one ticker."""
    input:
        forecasts=lambda w: forecasts_of(RIVALS[w.ticker]),
    output:
        results=directory("work/tests/coverage/finance-{ticker}"),
    params:
        settings=coverage.bootstrap(config),
        code=code_version("forecheck.studies.coverage.finance"),
    log:
        "logs/tests/coverage/finance-{ticker}.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/coverage/finance_tests.py"


rule coverage_finance_exhibits:
    """The table and the curves of that comparison, for all tickers."""
    input:
        results=[f"work/tests/coverage/finance-{ticker}" for ticker in RIVALS],
    output:
        tables=tables("coverage_finance"),
        figures=figures("coverage_finance_curves"),
        details=details("coverage_finance", "cells curves"),
        **section_paths("coverage_finance"),
    params:
        settings={"name": "coverage_finance"},
        heading=heading("coverage_finance"),
        code=code_version("forecheck.studies.coverage.comparison_exhibits"),
    log:
        "logs/exhibits/coverage_finance.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/coverage/comparison_exhibits.py"


rule coverage_growth_at_risk_tests:
    """Fit the paper's models of growth-at-risk, and compare them."""
    input:
        series=lambda _: all_catalogued(coverage.growth_series(config)),
        prices=lambda _: catalogued(coverage.stock_prices(config)),
    output:
        results=directory("work/tests/coverage/growth_at_risk"),
    params:
        settings=coverage.for_growth_tests(config),
        code=code_version("forecheck.studies.coverage.growth_at_risk"),
    log:
        "logs/tests/coverage/growth_at_risk.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/coverage/growth_at_risk_tests.py"


rule coverage_growth_at_risk_exhibits:
    """Tables 4 and 5, and the curves of coverage."""
    input:
        results=rules.coverage_growth_at_risk_tests.output,
        published=published("cfg"),
    output:
        tables=tables("cfg_table4 cfg_table5"),
        figures=figures("cfg_curves"),
        details=details("coverage_growth_at_risk", "cells curves"),
        **section_paths("coverage_growth_at_risk"),
    params:
        settings={"sample": coverage.growth_sample(config)},
        heading=heading("coverage_growth_at_risk"),
        code=code_version("forecheck.studies.coverage.growth_at_risk_exhibits"),
    log:
        "logs/exhibits/coverage_growth_at_risk.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/coverage/growth_at_risk_exhibits.py"


rule simulate_coverage:
    """Simulate the paper's designs."""
    output:
        chunk="work/simulations/coverage/simulation-{chunk}.parquet",
    params:
        settings=chunk_of(COVERAGE_CHUNKS),
        code=code_version("forecheck.studies.coverage.simulation"),
    log:
        "logs/simulations/coverage/simulation-{chunk}.log",
    resources:
        **budget(mem_mb=600, minutes=10),
    script:
        "../scripts/coverage/simulation.py"


rule simulate_coverage_stress:
    """Simulate our own designs, where the published test fails."""
    output:
        chunk="work/simulations/coverage/stress-{chunk}.parquet",
    params:
        settings=chunk_of(STRESS_CHUNKS),
        code=code_version("forecheck.studies.coverage.stress"),
    log:
        "logs/simulations/coverage/stress-{chunk}.log",
    resources:
        **budget(mem_mb=600, minutes=10),
    script:
        "../scripts/coverage/stress.py"


rule coverage_simulation_exhibits:
    """Tables 1 to 3, and the size on our own designs."""
    input:
        simulation=every_chunk(rules.simulate_coverage, COVERAGE_CHUNKS),
        stress=every_chunk(rules.simulate_coverage_stress, STRESS_CHUNKS),
        published=published("cfg"),
    output:
        tables=tables("cfg_table1 cfg_table2 cfg_table3 coverage_stress"),
        details=details("coverage_simulation", "rejection_rates stress_rates"),
        **section_paths("coverage_simulation"),
    params:
        heading=heading("coverage_simulation"),
        code=code_version("forecheck.studies.coverage.simulation_tables"),
    log:
        "logs/exhibits/coverage_simulation.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/coverage/simulation_exhibits.py"
