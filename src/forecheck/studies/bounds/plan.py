"""The tasks of the study `bounds`."""

from forecheck.sources.needs import Need
from forecheck.studies.applications import is_packaged, macro_forecasts
from forecheck.studies.plan import Config, Part, Task, simulation

_HERE = "forecheck.studies.bounds"
_GREENBOOK = Need("file", "philadelphia_fed/GBweb_Row_Format.xlsx")
_SAMPLE_KEYS = ("first_target", "last_target", "horizons", "outcome_after")


def parts(config: Config) -> list[Part]:
    counts = simulation(
        config,
        "bounds/rejections",
        f"{_HERE}.simulation:count_rejections",
        published=config["bounds"]["replications"],
        chunks=3,
    )
    simulated = Part(
        "bounds_simulation",
        "Bounds across horizons: size and power",
        f"{_HERE}.simulation_tables:present",
        inputs={"counts": counts},
        tables=("pt_table1", "pt_table2"),
        simulated=True,
    )
    return [_application(config), simulated]


def _application(config: Config) -> Part:
    study = config["bounds"]
    shared = {"draws": study["draws"], "seed": config["seed"]}
    sample = {key: study[key] for key in _SAMPLE_KEYS}
    if is_packaged(config):
        forecasts = macro_forecasts(config)
        tests = Task(
            "tests",
            "bounds/qadl",
            f"{_HERE}.application:evaluate_medians",
            shared,
            {"forecasts": forecasts},
        )
    else:
        read = {"sheets": study["series"], **sample}
        file = {"path": _GREENBOOK}
        forecasts = [
            Task("forecasts", "bounds/greenbook", f"{_HERE}.greenbook:make_forecasts", read, file)
        ]
        tests = Task(
            "tests",
            "bounds/tests",
            f"{_HERE}.application:evaluate_greenbook",
            {**shared, **read, "variants": study["variants"]},
            file,
        )
    greenbook = None if is_packaged(config) else {"sheets": study["series"], **sample}
    return Part(
        "bounds",
        "Bounds across horizons",
        f"{_HERE}.application_exhibits:present",
        {"greenbook": greenbook},
        {"results": tests},
        tables=("pt_table3", "pt_robustness"),
        figures=("pt_figure1", "pt_figure2", "pt_figure3"),
        forecasts=tuple(forecasts),
    )
