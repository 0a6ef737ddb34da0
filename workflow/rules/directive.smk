"""Schmidt, Katzfuss and Gneiting: point forecasts with unknown directives."""

from forecheck.studies.directive import settings as directive

DIRECTIVE_DATA = "medians" if is_packaged(config) else "paper"
MODEL_CHUNKS = chunks(config, config["directive"]["replications"], jobs=1)
CURVE_CHUNKS = chunks(config, config["directive"]["replications"], jobs=5)


rule pointfore_forecasts:
    """Read the authors' forecasts of GDP growth and of rain."""
    input:
        gdp=lambda _: catalogued(directive.GDP),
        precipitation=lambda _: catalogued(directive.PRECIPITATION),
    output:
        forecasts="work/forecasts/directive/pointfore.parquet",
    params:
        code=code_version("forecheck.studies.directive.pointfore"),
    log:
        "logs/forecasts/directive/pointfore.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/directive/pointfore_forecasts.py"


rule directive_tests:
    """Estimate the quantile or expectile that each forecast is, and test that it is one."""
    input:
        forecasts=MAIN_QADL if is_packaged(config) else rules.pointfore_forecasts.output,
    output:
        results=directory("work/tests/directive/{data}"),
    params:
        code=code_version("forecheck.studies.directive.application"),
    log:
        "logs/tests/directive/{data}.log",
    resources:
        **budget(mem_mb=600, minutes=5),
    script:
        "../scripts/directive/tests.py"


rule directive_exhibits:
    """The estimates of section 5, and Figures 1, 2, 7 and 8."""
    input:
        results=f"work/tests/directive/{DIRECTIVE_DATA}",
        published=published("skg"),
    output:
        tables=tables("skg_section5"),
        figures=figures("skg_figure1 skg_figure2 skg_figure7 skg_figure8"),
        details=details("directive", "cells estimates"),
        **section_paths("directive"),
    params:
        settings={"packaged": is_packaged(config)},
        heading=heading("directive"),
        code=code_version("forecheck.studies.directive.application_exhibits"),
    log:
        "logs/exhibits/directive.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/directive/exhibits.py"


rule simulate_directive_models:
    """Simulate forecasts under each model of the level, and test them under each."""
    output:
        chunk="work/simulations/directive/models-{chunk}.parquet",
    params:
        settings=chunk_of(MODEL_CHUNKS),
        code=code_version("forecheck.studies.directive.simulation"),
    log:
        "logs/simulations/directive/models-{chunk}.log",
    resources:
        **budget(mem_mb=600, minutes=10),
    script:
        "../scripts/directive/simulate_models.py"


rule simulate_directive_curves:
    """Simulate the fits behind the curves of Figures 3 to 5."""
    output:
        chunk="work/simulations/directive/curves-{chunk}.parquet",
    params:
        settings=chunk_of(CURVE_CHUNKS),
        code=code_version("forecheck.studies.directive.simulation"),
    log:
        "logs/simulations/directive/curves-{chunk}.log",
    resources:
        **budget(mem_mb=600, minutes=10),
    script:
        "../scripts/directive/simulate_curves.py"


rule directive_simulation_exhibits:
    """Table 2 and Figures 3 to 6."""
    input:
        models=every_chunk(rules.simulate_directive_models, MODEL_CHUNKS),
        curves=every_chunk(rules.simulate_directive_curves, CURVE_CHUNKS),
        published=published("skg"),
        authors_curves=published("authors_curves"),
    output:
        tables=tables("skg_table2 skg_table2_automatic skg_rejections"),
        figures=figures("skg_figure3 skg_figure4 skg_figure5 skg_figure6"),
        details=details("directive_simulation", "curve_rates model_rates"),
        **section_paths("directive_simulation"),
    params:
        settings={"seed": config["seed"]},
        heading=heading("directive_simulation"),
        code=code_version("forecheck.studies.directive.simulation_exhibits"),
    log:
        "logs/exhibits/directive_simulation.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/directive/simulation_exhibits.py"
