"""From the config to the settings of the rules in real_time.smk. The model is the macro study's."""

from forecheck.sources.datasets import Dataset
from forecheck.studies.config import Config, Settings, file_name, pick
from forecheck.studies.section import Section

_MODEL_KEYS = ("frequency", "start", "first_target", "scheme", "horizons", "levels")


def sections(config: Config) -> list[Section]:
    if "real_time" in config["own"]:  # A user's study had the name first.
        return []
    needed = dict.fromkeys(
        dataset for name in series(config).values() for dataset in datasets(config, name)
    )
    forecasts = [f"real_time/{name}" for name in series(config)]
    return [
        Section("real_time", "Beyond the papers: real time", [*needed], forecasts, optional=True)
    ]


def series(config: Config) -> dict[str, str]:
    """By the name of their files."""
    return {file_name(name): name for name in config["macro"]["series"]}


def datasets(config: Config, name: str) -> list[Dataset]:
    return [Dataset("alfred", own) for own in dict.fromkeys([name, *config["macro"]["predictors"]])]


def for_forecasts(config: Config, name: str) -> Settings:
    macro = config["macro"]
    usual = dict.fromkeys(macro["predictors"], "level") | dict.fromkeys(macro["series"], "growth")
    names = (dataset.name for dataset in datasets(config, name))
    transforms = {own: macro["transforms"].get(own, usual[own]) for own in names}
    return {
        "transforms": transforms,
        **pick(macro, _MODEL_KEYS),
        **pick(config["real_time"], ["release"]),
    }


def for_tests(config: Config) -> Settings:
    chosen = pick(config["macro"], ("end", "draws", "block_length"))
    return {**chosen, **pick(config["real_time"], ["release"]), "seed": config["seed"]}
