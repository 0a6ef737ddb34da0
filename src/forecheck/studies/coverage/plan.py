"""The tasks of the study `coverage`."""

from forecheck.sources.needs import Need
from forecheck.studies.applications import (
    file_name,
    is_packaged,
    macro_series,
    macro_settings,
    qadl_forecasts,
    return_forecasts,
    transforms,
)
from forecheck.studies.plan import Config, Part, Task, simulation

_HERE = "forecheck.studies.coverage"
_FRED_SERIES = ("GDPC1", "INDPRO", "NFCI", "IGREA", "GS10", "GS1", "USSTHPI")


def parts(config: Config) -> list[Part]:
    application = [] if is_packaged(config) else [_growth_at_risk(config)]
    return [*_macro(config), _finance(config), *application, _simulation(config)]


def _bootstrap(config: Config) -> dict[str, int]:
    return {"draws": config["coverage"]["draws"], "seed": config["seed"]}


def _macro(config: Config) -> list[Part]:
    """Nothing, where QADL has no predictor that QAR lacks."""
    macro = macro_settings(config)
    series = [name for name in macro["series"] if set(macro["predictors"]) - {name}]
    if not series:
        return []
    forecasts = [
        qadl_forecasts(config, name, with_predictors=choice)
        for choice in (True, False)
        for name in series
    ]
    # The test takes four conditioning variables, and the series itself is one of them.
    predictors = macro["predictors"][:3]
    names = list(dict.fromkeys([*predictors, *series]))
    tests = Task(
        "tests",
        "coverage/macro",
        f"{_HERE}.macro:evaluate",
        {
            "predictors": predictors,
            "transforms": {name: transforms(config)[name] for name in names},
            "frequency": macro["frequency"],
            **_bootstrap(config),
        },
        {
            "forecasts": forecasts,
            "data": {name: macro_series(config, name, macro["end"]) for name in names},
        },
    )
    part = Part(
        "coverage",
        "Conditional coverage: QADL and the quantile autoregression",
        f"{_HERE}.comparison_exhibits:present",
        {"name": "coverage_macro"},
        {"results": {"macro": tests}},
        tables=("coverage_macro",),
        figures=("coverage_macro_curves",),
        forecasts=tuple(forecasts),
    )
    return [part]


def _finance(config: Config) -> Part:
    tests = {
        ticker: Task(
            "tests",
            f"coverage/finance-{file_name(ticker)}",
            f"{_HERE}.finance:evaluate",
            _bootstrap(config),
            {
                "forecasts": [
                    return_forecasts(config, ticker, model=model)
                    for model in ("garch", "gjr", "historical")
                ]
            },
        )
        for ticker in config["finance"]["tickers"]
    }
    return Part(
        "coverage_finance",
        "Conditional coverage: GARCH, GJR and historical simulation",
        f"{_HERE}.comparison_exhibits:present",
        {"name": "coverage_finance"},
        {"results": tests},
        tables=("coverage_finance",),
        figures=("coverage_finance_curves",),
    )


def _growth_at_risk(config: Config) -> Part:
    study = config["coverage"]
    sample = {key: study[key] for key in ("start", "end", "levels")}
    tests = Task(
        "tests",
        "coverage/growth_at_risk",
        f"{_HERE}.growth_at_risk:evaluate",
        {**sample, "horizons": study["horizons"], **_bootstrap(config)},
        {
            "data": {name: Need("fred", name, study["end"]) for name in _FRED_SERIES},
            "prices": Need("yahoo", "^GSPC", study["end"], study["start"]),
        },
    )
    return Part(
        "coverage_growth_at_risk",
        "Conditional coverage: growth-at-risk",
        f"{_HERE}.growth_at_risk_exhibits:present",
        {"sample": sample},
        {"results": tests},
        tables=("cfg_table4", "cfg_table5"),
        figures=("cfg_curves",),
        optional=True,
    )


def _simulation(config: Config) -> Part:
    tables = config["coverage"]["replications"]
    inputs = {
        name: simulation(
            config, f"coverage/{name}", f"{_HERE}.{name}:simulate", published=runs, chunks=chunks
        )
        for name, runs, chunks in (("simulation", tables, 4), ("stress", (tables + 1) // 2, 1))
    }
    return Part(
        "coverage_simulation",
        "Conditional coverage: size and power",
        f"{_HERE}.simulation_tables:present",
        inputs=inputs,
        tables=("cfg_table1", "cfg_table2", "cfg_table3", "coverage_stress"),
        simulated=True,
    )
