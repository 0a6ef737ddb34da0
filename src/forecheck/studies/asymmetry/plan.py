"""The tasks of the study `asymmetry`."""

from forecheck.sources.needs import Need
from forecheck.studies.applications import is_packaged, macro_forecasts
from forecheck.studies.plan import Config, Part, Task, simulation

_HERE = "forecheck.studies.asymmetry"


def parts(config: Config) -> list[Part]:
    counts = simulation(
        config,
        "asymmetry/size",
        f"{_HERE}.simulation:simulate",
        published=config["asymmetry"]["replications"],
        chunks=1,
    )
    simulated = Part(
        "asymmetry_simulation",
        "Flexible loss: size",
        f"{_HERE}.simulation_table:present",
        inputs={"counts": counts},
        tables=("ekt_table1",),
        simulated=True,
    )
    return [_application(config), simulated]


def _application(config: Config) -> Part:
    study, settings = config["asymmetry"], {}
    if "forecasts" in study:
        data, file = (
            "paper",
            {"path": Need("user", study["forecasts"])},
        )
        forecasts = [Task("forecasts", "asymmetry/paper", f"{_HERE}.budgets:read_paper", {}, file)]
    elif is_packaged(config):
        data = "medians"
        forecasts = macro_forecasts(config)
    else:
        data, file = "cbo", {"path": Need("file", "cbo/deficit_projection_errors.csv")}
        forecasts = [Task("forecasts", "asymmetry/cbo", f"{_HERE}.budgets:read_cbo", {}, file)]
        settings = {"earlier_ends": study["earlier_ends"]}
    tests = Task(
        "tests",
        f"asymmetry/{data}",
        f"{_HERE}.application:evaluate_{data}",
        settings,
        {"forecasts": forecasts},
    )
    return Part(
        "asymmetry",
        "Flexible loss",
        f"{_HERE}.application_tables:present",
        {"data": data},
        {"results": tests},
        tables=("ekt_table2", "ekt_table3", "ekt_table4"),
        forecasts=tuple(forecasts),
    )
