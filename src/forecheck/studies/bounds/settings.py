"""From the config to the settings of the rules in bounds.smk."""

from forecheck.sources.datasets import Dataset
from forecheck.studies.config import Config, Settings, is_packaged, pick
from forecheck.studies.macro.settings import section_on_medians
from forecheck.studies.section import Section

GREENBOOK = Dataset("file", "philadelphia_fed/GBweb_Row_Format.xlsx")
_TITLE = "Bounds across horizons"


def sections(config: Config) -> list[Section]:
    application = Section("bounds", _TITLE, [GREENBOOK], ["bounds/greenbook"])
    if is_packaged(config):
        application = section_on_medians(config, "bounds", _TITLE)
    return [application, Section("bounds_simulation", f"{_TITLE}: size and power")]


def for_reading(config: Config) -> Settings:
    sample = pick(config["bounds"], ("first_target", "last_target", "horizons", "outcome_after"))
    return {"sheets": config["bounds"]["series"], **sample}


def for_tests(config: Config) -> Settings:
    shared = {**pick(config["bounds"], ["draws"]), "seed": config["seed"]}
    greenbook = {**for_reading(config), **pick(config["bounds"], ["variants"])}
    return shared if is_packaged(config) else shared | greenbook


def for_exhibits(config: Config) -> Settings:
    return {"greenbook": None if is_packaged(config) else for_reading(config)}
