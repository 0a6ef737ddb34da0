"""Fosten, Gutknecht and Pohle, section 6.1: GARCH forecasts of Value-at-Risk."""

from forecheck.studies.finance import settings as finance

GARCH = finance.all_models(config)
TESTED = finance.tested_models(config)
MAIN_GARCH = finance.variant_models(config, "main")[0]
OTHER_SEEDS = finance.for_seed_noise(config)


rule garch_forecasts:
    """Refit GARCH or GJR at every origin and bootstrap its paths, or simulate from history."""
    input:
        prices=lambda w: catalogued(GARCH[f"finance/{w.model}"].prices),
    output:
        forecasts="work/forecasts/finance/{model}.parquet",
    params:
        settings=lambda w: GARCH[f"finance/{w.model}"].settings,
        code=code_version("forecheck.studies.finance.forecasts"),
    log:
        "logs/forecasts/finance/{model}.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/finance/garch_forecasts.py"


rule finance_tests:
    """Test one variant's forecasts of one ticker, or of all tickers jointly."""
    input:
        forecasts=lambda w: forecasts_of(TESTED[w.ticker, w.variant]),
    output:
        results=directory("work/tests/finance/{ticker}-{variant}"),
    params:
        settings=lambda w: finance.for_tests(config, w.variant),
        code=code_version("forecheck.studies.finance.evaluation"),
    log:
        "logs/tests/finance/{ticker}-{variant}.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/finance/tests.py"


rule finance_seed_noise:
    """Forecast and test again on other seeds, to measure the noise in the paper's tables."""
    input:
        prices=lambda _: catalogued(MAIN_GARCH.prices),
    output:
        chunk="work/simulations/finance/seeds-{chunk}.parquet",
    params:
        settings=chunk_of(OTHER_SEEDS),
        code=code_version("forecheck.studies.finance.seed_noise"),
    log:
        "logs/simulations/finance/seeds-{chunk}.log",
    resources:
        **budget(mem_mb=600, minutes=10),
    script:
        "../scripts/finance/seed_noise.py"


rule finance_exhibits:
    """Tables 5, 6 and 9 to 11, Figures 1 and 2, and our robustness checks and backtests."""
    input:
        results=lambda _: [
            f"work/tests/finance/{ticker}-{variant}"
            for (ticker, variant), (model, *_) in TESTED.items()
            if variant != "extended"
            or catalogue().runs_past(model.prices, config["finance"]["end"])
        ],
        forecasts=forecasts_of([MAIN_GARCH]),
        reruns=every_chunk(rules.finance_seed_noise, OTHER_SEEDS),
        published=published("fgp"),
    output:
        tables=tables(
            "fgp_table5 fgp_table6 fgp_table9 fgp_table10 fgp_table11 fgp_robustness "
            "finance_tests finance_backtests"
        ),
        figures=figures("fgp_figure1 fgp_figure2 finance_cells"),
        details=details("finance", "backtests cells draws loss samples subsets"),
        noise=details("finance", "seed_noise" if OTHER_SEEDS else ""),
        **section_paths("finance"),
    params:
        settings=finance.for_exhibits(config),
        heading=heading("finance"),
        code=code_version("forecheck.studies.finance.exhibits"),
    log:
        "logs/exhibits/finance.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/finance/exhibits.py"
