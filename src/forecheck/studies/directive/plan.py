"""The tasks of the study `directive`."""

from forecheck.sources.needs import Need
from forecheck.studies.applications import is_packaged, macro_forecasts
from forecheck.studies.plan import Config, Part, Task, simulation

_HERE = "forecheck.studies.directive"


def parts(config: Config) -> list[Part]:
    published = config["directive"]["replications"]
    runs = {
        name: simulation(
            config,
            f"directive/{name}",
            f"{_HERE}.simulation:simulate_{name}",
            published=published,
            chunks=chunks,
        )
        for name, chunks in (("models", 1), ("curves", 5))
    }
    simulated = Part(
        "directive_simulation",
        "Unknown directives: size and power",
        f"{_HERE}.simulation_exhibits:present",
        {"seed": config["seed"]},
        runs,
        tables=("skg_table2", "skg_table2_automatic", "skg_rejections"),
        figures=("skg_figure3", "skg_figure4", "skg_figure5", "skg_figure6"),
        simulated=True,
    )
    return [_application(config), simulated]


def _application(config: Config) -> Part:
    packaged = is_packaged(config)
    if packaged:
        forecasts = macro_forecasts(config)
    else:
        files = {
            "gdp": Need("file", "pointfore/GDP.rda"),
            "precipitation": Need("file", "pointfore/precipitation.rda"),
        }
        function = f"{_HERE}.pointfore:make_forecasts"
        forecasts = [Task("forecasts", "directive/pointfore", function, inputs=files)]
    tests = Task(
        "tests",
        "directive/qadl" if packaged else "directive/tests",
        f"{_HERE}.application:{'evaluate_medians' if packaged else 'evaluate_paper'}",
        inputs={"forecasts": forecasts},
    )
    return Part(
        "directive",
        "Unknown directives",
        f"{_HERE}.application_exhibits:present",
        {"packaged": packaged},
        {"results": tests},
        tables=("skg_section5",),
        figures=("skg_figure1", "skg_figure2", "skg_figure7", "skg_figure8"),
        forecasts=tuple(forecasts),
    )
