"""From the config to the settings of the rules in finance.smk."""

from typing import NamedTuple

from forecheck.sources.datasets import Dataset
from forecheck.studies.config import Config, Settings, departures, file_name, is_packaged, pick
from forecheck.studies.section import Section

MODELS = ("garch", "gjr", "historical")
_MODEL_KEYS = ("returns", "start", "model", "scheme", "window", "target", "horizons", "levels")
_BOOTSTRAP_KEYS = ("draws", "block_length")
_SEEDS_IN_A_JOB = 10
_SEED_JOBS = {"quick": 1, "paper": 2, "thorough": 20}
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


class Garch(NamedTuple):
    """One way to forecast one ticker."""

    name: str
    settings: Settings
    prices: Dataset


def sections(config: Config) -> list[Section]:
    prices = [m.prices for variant in variants(config) for m in variant_models(config, variant)]
    forecasts = [model.name for model in variant_models(config, "main")]
    return [Section("finance", "Value-at-Risk from GARCH", prices, forecasts)]


def variants(config: Config) -> dict[str, Settings]:
    """What each variant changes."""
    study, vintage = config["finance"], config["vintage"]
    extended = {"extended": {"end": vintage}} if vintage > study["end"] else {}
    return {"main": {}, **study["variants"], **extended}


def garch(config: Config, ticker: str, changes: Settings) -> Garch:
    """Variants that come to the same forecasts get the same name, so they share the work."""
    main: Settings = config["finance"]
    chosen, keys = {**main, **changes}, (*_MODEL_KEYS, "paths")
    words = [f"{key}.{_word(chosen[key])}" for key in (*keys, "end") if chosen[key] != main[key]]
    if changes == variants(config).get("extended"):  # its name must outlast the vintage
        words = ["extended"]
    start, end = str(chosen["start"]), str(chosen["end"])
    prices = Dataset("packaged" if is_packaged(config) else "yahoo", ticker, end, start)
    return Garch(
        "-".join([f"finance/{file_name(ticker)}", *words]),
        {"ticker": ticker, "seed": config["seed"], **pick(chosen, keys)},
        Dataset("packaged", "sp500", end) if is_packaged(config) and ticker == "^GSPC" else prices,
    )


def variant_models(config: Config, variant: str) -> list[Garch]:
    changes = variants(config)[variant]
    return [garch(config, ticker, changes) for ticker in config["finance"]["tickers"]]


def rivals(config: Config, ticker: str) -> list[Garch]:
    """The models that the study `coverage` compares."""
    return [garch(config, ticker, {"model": model}) for model in MODELS]


def all_models(config: Config) -> dict[str, Garch]:
    models = [m for variant in variants(config) for m in variant_models(config, variant)]
    models += [m for ticker in config["finance"]["tickers"] for m in rivals(config, ticker)]
    return {model.name: model for model in models}


def tested_models(config: Config) -> dict[tuple[str, str], list[Garch]]:
    """By ticker and variant. Several tickers are also tested jointly."""
    tested = {
        (file_name(str(model.settings["ticker"])), variant): [model]
        for variant in variants(config)
        for model in variant_models(config, variant)
    }
    main = variant_models(config, "main")
    return tested | ({("joint", "main"): main} if len(main) > 1 else {})


def for_tests(config: Config, variant: str) -> Settings:
    chosen: Settings = {**config["finance"], **variants(config)[variant]}
    return {
        "variant": variant,
        "cumulative": chosen["target"] == "cumulative",
        **pick(chosen, _BOOTSTRAP_KEYS),
        "seed": config["seed"],
    }


def for_seed_noise(config: Config) -> list[Settings]:
    """The main variant on the seeds that follow the run's own. Only a scored run needs them."""
    if is_packaged(config) or _departures(config):
        return []
    model = dict(variant_models(config, "main")[0].settings)
    del model["seed"]
    shared = {"model": model, **pick(config["finance"], _BOOTSTRAP_KEYS)}
    firsts = (config["seed"] + 1 + k * _SEEDS_IN_A_JOB for k in range(_SEED_JOBS[config["effort"]]))
    return [{"seeds": list(range(first, first + _SEEDS_IN_A_JOB)), **shared} for first in firsts]


def for_exhibits(config: Config) -> Settings:
    study = config["finance"]
    shown = pick(study, ("variants", "draws"))
    return {"ticker": study["tickers"][0], **shown, "departures": _departures(config)}


def _departures(config: Config) -> list[str]:
    study: Settings = {**config["finance"], "tickers[0]": config["finance"]["tickers"][0]}
    return [] if is_packaged(config) else departures("finance", study, _PAPER)


def _word(value: object) -> str:
    return "_".join(map(str, value)) if isinstance(value, list) else str(value)
