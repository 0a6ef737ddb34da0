"""Fosten, Gutknecht and Pohle, section 6.2: QADL forecasts of growth-at-risk."""

from forecheck.studies.macro import settings as macro

QADL = macro.all_models(config)
MAIN_QADL = forecasts_of(macro.variant_models(config, "main"))

# Only the series that the vintage has later observations of get an extended sample.
tested_qadl = lambda variant: [
    model
    for model in macro.variant_models(config, variant)
    if variant == "main" or catalogue().runs_past(model.series[0], macro.study(config)["end"])
]


rule qadl_forecasts:
    """At every origin, refit the quantile regressions of a series on its lag and predictors."""
    input:
        series=lambda w: all_catalogued(QADL[f"macro/{w.model}"].series),
    output:
        forecasts="work/forecasts/macro/{model}.parquet",
    params:
        settings=lambda w: QADL[f"macro/{w.model}"].settings,
        code=code_version("forecheck.studies.macro.forecasts"),
    log:
        "logs/forecasts/macro/{model}.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/macro/qadl_forecasts.py"


rule macro_tests:
    """Test each series alone, all jointly, and each augmented by the others."""
    input:
        forecasts=lambda w: forecasts_of(tested_qadl(w.variant)),
        series=lambda w: all_catalogued(macro.all_series(config, w.variant)),
    output:
        results=directory("work/tests/macro/{variant}"),
    params:
        settings=lambda w: macro.for_tests(config, w.variant),
        code=code_version("forecheck.studies.macro.evaluation"),
    log:
        "logs/tests/macro/{variant}.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/macro/tests.py"


rule macro_exhibits:
    """Tables 7, 8 and 12, and Figures E1 and E2."""
    input:
        results=lambda _: [
            f"work/tests/macro/{name}" for name in macro.variants(config) if tested_qadl(name)
        ],
        forecasts=MAIN_QADL,
        published=published("fgp"),
    output:
        tables=tables("fgp_table7 fgp_table8 fgp_table12 macro_tests"),
        figures=figures("fgp_figure_e1 fgp_figure_e2 macro_cells"),
        details=details("macro", "backtests cells draws holes loss"),
        **section_paths("macro"),
    params:
        settings=macro.for_exhibits(config),
        heading=heading("macro"),
        code=code_version("forecheck.studies.macro.exhibits"),
    log:
        "logs/exhibits/macro.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/macro/exhibits.py"
