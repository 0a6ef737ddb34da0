"""The tasks of the study `finance`."""

from dataclasses import replace
from typing import Any

from forecheck.studies.applications import file_name, is_packaged, return_forecasts
from forecheck.studies.plan import Config, Part, Task

_HERE = "forecheck.studies.finance"
_PAPER_TICKER = "^GSPC"
_PAPER = {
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
    is_paper = tickers[0] == _PAPER_TICKER and all(study[key] == _PAPER[key] for key in _PAPER)
    return [
        Part(
            "finance",
            "Value-at-Risk from GARCH",
            f"{_HERE}.exhibits:present",
            {
                "ticker": tickers[0],
                "variants": study["variants"],
                "draws": study["draws"],
                "scored": is_paper and not is_packaged(config),
            },
            {"results": tests, "forecasts": forecasts[0]},
            tables=(
                *(f"fgp_table{number}" for number in (5, 6, 9, 10, 11)),
                *("fgp_robustness", "finance_tests", "finance_backtests"),
            ),
            figures=("fgp_figure1", "fgp_figure2", "finance_cells"),
            forecasts=tuple(forecasts),
        )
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
