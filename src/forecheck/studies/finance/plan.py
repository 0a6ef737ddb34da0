"""The tasks of the study `finance`."""

from dataclasses import replace
from typing import Any

from forecheck.studies.applications import file_name, is_packaged, return_forecasts
from forecheck.studies.plan import Config, Part, Task, departures

_HERE = "forecheck.studies.finance"
_SEEDS_IN_A_JOB = 10
_RERUN_JOBS = {"quick": 1, "paper": 2, "thorough": 20}
_PAPER = {
    "tickers[0]": "^GSPC",
    "returns": "open_to_close",
    "start": "2000-01-03",
    "end": "2022-06-27",
    "model": "garch",
    "scheme": "recursive",
    "window": 3000,
    "target": "daily",
    "horizons": list(range(1, 11)),
    "levels": [0.01, 0.025, 0.05],
    "paths": 1000,
    "block_length": 10,
}


def parts(config: Config) -> list[Part]:
    study = config["finance"]
    tickers, variants = study["tickers"], {"main": {}, **study["variants"]}
    if config["vintage"] > study["end"]:
        variants["extended"] = {"end": config["vintage"]}
    tests = [
        _tests(config, [t], name, changes) for name, changes in variants.items() for t in tickers
    ]
    if len(tickers) > 1:
        tests.append(_tests(config, tickers, "main", {}))
    forecasts = [return_forecasts(config, ticker) for ticker in tickers]
    own = {**study, "tickers[0]": tickers[0]}
    changed = [] if is_packaged(config) else departures("finance", own, _PAPER)
    scored = not changed and not is_packaged(config)
    inputs: dict[str, Any] = {"results": tests, "forecasts": forecasts[0]}
    if scored:
        inputs["reruns"] = _reruns(config, forecasts[0])
    return [
        Part(
            "finance",
            "Value-at-Risk from GARCH",
            f"{_HERE}.exhibits:present",
            {
                "ticker": tickers[0],
                "variants": study["variants"],
                "draws": study["draws"],
                "departures": changed,
            },
            inputs,
            tables=(
                *(f"fgp_table{number}" for number in (5, 6, 9, 10, 11)),
                *("fgp_robustness", "finance_tests", "finance_backtests"),
            ),
            figures=("fgp_figure1", "fgp_figure2", "finance_cells"),
            forecasts=tuple(forecasts),
        )
    ]


def _reruns(config: Config, forecasts: Task) -> list[Task]:
    """The main variant on the seeds that follow the run's own."""
    bootstrap = {key: config["finance"][key] for key in ("draws", "block_length")}
    model = {key: value for key, value in forecasts.settings.items() if key != "seed"}
    firsts = [
        config["seed"] + 1 + job * _SEEDS_IN_A_JOB for job in range(_RERUN_JOBS[config["effort"]])
    ]
    return [
        Task(
            "simulations",
            f"finance/seeds-{job}",
            f"{_HERE}.seed_noise:rerun",
            {"seeds": list(range(first, first + _SEEDS_IN_A_JOB)), "model": model, **bootstrap},
            forecasts.inputs,
        )
        for job, first in enumerate(firsts)
    ]


def _tests(config: Config, tickers: list[str], variant: str, changes: dict[str, Any]) -> Task:
    chosen = {**config["finance"], **changes}
    forecasts = [return_forecasts(config, ticker, **changes) for ticker in tickers]
    if variant == "extended":
        end = config["finance"]["end"]
        forecasts = [
            replace(
                task,
                name=f"finance/{file_name(ticker)}-extended",
                only_after=(task.inputs["prices"], end),
            )
            for ticker, task in zip(tickers, forecasts, strict=True)
        ]
    return Task(
        "tests",
        f"finance/{file_name(tickers[0]) if len(tickers) == 1 else 'joint'}-{variant}",
        f"{_HERE}.evaluation:evaluate",
        {
            "variant": variant,
            "cumulative": chosen["target"] == "cumulative",
            "draws": chosen["draws"],
            "block_length": chosen["block_length"],
            "seed": config["seed"],
        },
        {"forecasts": forecasts},
    )
