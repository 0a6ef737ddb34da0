"""The tasks of the study `optimality`."""

from forecheck.studies.plan import Config, Part, simulation

_HERE = "forecheck.studies.optimality"


def parts(config: Config) -> list[Part]:
    statistics = simulation(
        config,
        "optimality/statistics",
        f"{_HERE}.simulation:simulate",
        published=config["optimality"]["replications"],
        chunks=2,
    )
    return [
        Part(
            "optimality",
            "Quantile optimality tests: size and power",
            f"{_HERE}.exhibits:present",
            inputs={"statistics": statistics},
            tables=(*(f"fgp_table{number}" for number in range(1, 5)), "fgp_monotonicity"),
            simulated=True,
        )
    ]
