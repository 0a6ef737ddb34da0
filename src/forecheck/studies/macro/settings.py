"""From the config to the settings of the rules in macro.smk."""

from collections.abc import Iterable
from typing import NamedTuple

from forecheck.core.errors import ForecheckError
from forecheck.sources.datasets import Dataset
from forecheck.studies.config import (
    Config,
    Macro,
    Settings,
    departures,
    file_name,
    is_packaged,
    pick,
)
from forecheck.studies.section import Section

_MODEL_KEYS = ("frequency", "start", "first_target", "scheme", "horizons", "levels")
_PAPER_VINTAGE = "2022-03-08"
_PAPER = {
    "series": ["CPIAUCSL", "INDPRO", "PAYEMS", "PCEPILFE"],
    "predictors": ["NFCI"],
    "transforms": {},
    "frequency": "monthly",
    "start": "1984-01-01",
    "first_target": "2002-12-01",
    "end": "2019-12-31",
    "scheme": "recursive",
    "horizons": list(range(1, 13)),
    "levels": [0.1, 0.25, 0.5],
    "block_length": 4,
}


class Qadl(NamedTuple):
    """One way to forecast one series. That comes first in `series`, before its predictors."""

    name: str
    settings: Settings
    series: list[Dataset]


def sections(config: Config) -> list[Section]:
    used = {*config["macro"]["series"], *config["macro"]["predictors"], *transforms(config)}
    if unused := sorted(set(study(config)["transforms"]) - used):
        raise ForecheckError(f"Config key macro.transforms: {unused[0]} is no series or predictor.")
    models = [model for variant in variants(config) for model in variant_models(config, variant)]
    published = [model.name for model in variant_models(config, "main")]
    return [Section("macro", "Growth-at-risk from QADL", read_by(models), published)]


def section_on_medians(config: Config, name: str, title: str) -> Section:
    """With packaged data, the other papers' applications test the QADL medians."""
    models = variant_models(config, "main")
    return Section(name, title, read_by(models), [model.name for model in models])


def study(config: Config) -> Macro:
    return config["macro"] | config["macro"]["packaged"] if is_packaged(config) else config["macro"]


def variants(config: Config) -> list[str]:
    is_later = config["vintage"] > study(config)["end"] and not is_packaged(config)
    return ["main", "extended"] if is_later else ["main"]


def transforms(config: Config) -> dict[str, str]:
    macro = study(config)
    usual = dict.fromkeys(macro["predictors"], "level") | dict.fromkeys(macro["series"], "growth")
    return {name: macro["transforms"].get(name, how) for name, how in usual.items()}


def datasets(config: Config, names: Iterable[str], variant: str = "main") -> list[Dataset]:
    end = config["vintage"] if variant == "extended" else study(config)["end"]
    return [Dataset("packaged" if is_packaged(config) else "fred", name, end) for name in names]


def all_series(config: Config, variant: str) -> list[Dataset]:
    return datasets(config, transforms(config), variant)


def qadl(config: Config, series: str, variant: str) -> Qadl:
    """The variant `qar` has no predictors."""
    macro = study(config)
    names = dict.fromkeys([series, *([] if variant == "qar" else macro["predictors"])])
    return Qadl(
        f"macro/{file_name(series)}{'' if variant == 'main' else f'-{variant}'}",
        {
            "series": series,
            "transforms": pick(transforms(config), names),
            **pick(macro, _MODEL_KEYS),
        },
        datasets(config, names, variant),
    )


def variant_models(config: Config, variant: str) -> list[Qadl]:
    return [qadl(config, series, variant) for series in study(config)["series"]]


def all_models(config: Config) -> dict[str, Qadl]:
    return {m.name: m for kind in (*variants(config), "qar") for m in variant_models(config, kind)}


def read_by(models: Iterable[Qadl]) -> list[Dataset]:
    return [dataset for model in models for dataset in model.series]


def for_tests(config: Config, variant: str) -> Settings:
    chosen = pick(study(config), ("series", "frequency", "start", "draws", "block_length"))
    return {"variant": variant, "transforms": transforms(config), "seed": config["seed"], **chosen}


def for_exhibits(config: Config) -> Settings:
    changed = [] if is_packaged(config) else departures("macro", study(config), _PAPER)
    scored_as = "paper" if config["vintage"] == _PAPER_VINTAGE else "stand-in"
    return {
        **pick(study(config), ("series", "draws")),
        "scored_as": None if changed or is_packaged(config) else scored_as,
        "departures": changed,
    }
