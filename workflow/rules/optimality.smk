"""Fosten, Gutknecht and Pohle, section 5: size and power of the quantile optimality tests."""

OPTIMALITY_CHUNKS = chunks(config, config["optimality"]["replications"], jobs=2)


rule simulate_optimality:
    """Test forecasts of simulated autoregressions."""
    output:
        chunk="work/simulations/optimality/statistics-{chunk}.parquet",
    params:
        settings=chunk_of(OPTIMALITY_CHUNKS),
        code=code_version("forecheck.studies.optimality.simulation"),
    log:
        "logs/simulations/optimality/statistics-{chunk}.log",
    resources:
        **budget(mem_mb=600, minutes=10),
    script:
        "../scripts/optimality/simulation.py"


rule optimality_exhibits:
    """Tables 1 to 4, and the size and power of the test of monotone loss."""
    input:
        statistics=every_chunk(rules.simulate_optimality, OPTIMALITY_CHUNKS),
        published=published("fgp"),
    output:
        tables=tables("fgp_table1 fgp_table2 fgp_table3 fgp_table4 fgp_monotonicity"),
        details=details("optimality", "rates"),
        **section_paths("optimality"),
    params:
        heading=heading("optimality"),
        code=code_version("forecheck.studies.optimality.exhibits"),
    log:
        "logs/exhibits/optimality.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/optimality/exhibits.py"
