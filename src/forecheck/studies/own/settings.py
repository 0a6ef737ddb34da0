"""Each entry of the config's `own` is a study. From it to the settings of the rules in own.smk."""

from collections.abc import Iterable

from forecheck.checking.settings import TEST_OPTIONS
from forecheck.readers.options import OPTIONS, REGRESSOR_OPTIONS, Option
from forecheck.sources.datasets import Dataset
from forecheck.studies.config import Config, Settings
from forecheck.studies.section import Section

FORECAST_FILES = ("file", "observed")
ALL_FILES = (*FORECAST_FILES, "regressors")


def sections(config: Config) -> list[Section]:
    return [
        Section(name, f"Your forecasts: {name}", [*files(entry).values()], [f"{name}/forecasts"])
        for name, entry in config["own"].items()
    ]


def files(entry: Settings, keys: Iterable[str] = ALL_FILES) -> dict[str, Dataset]:
    return {key: Dataset("user", str(entry[key])) for key in keys if key in entry}


def for_reading(config: Config, name: str) -> Settings:
    return {"options": _given(config["own"][name], OPTIONS)}


def for_tests(config: Config, name: str) -> Settings:
    options = _given(config["own"][name], (*OPTIONS, *TEST_OPTIONS, *REGRESSOR_OPTIONS))
    return {"study": name, "options": {"seed": config["seed"], **options}}


def _given(entry: Settings, options: Iterable[Option]) -> Settings:
    return {option.name: entry[option.name] for option in options if option.name in entry}
