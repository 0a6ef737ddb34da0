"""From the config to the settings of the rules in asymmetry.smk."""

from forecheck.sources.datasets import Dataset
from forecheck.studies.config import Config, Settings, is_packaged, pick
from forecheck.studies.macro.settings import section_on_medians
from forecheck.studies.section import Section

_TITLE = "Flexible loss"


def sections(config: Config) -> list[Section]:
    application = Section("asymmetry", _TITLE, [budgets(config)], ["asymmetry/budgets"])
    if tested(config) == "medians":
        application = section_on_medians(config, "asymmetry", _TITLE)
    return [application, Section("asymmetry_simulation", f"{_TITLE}: size")]


def tested(config: Config) -> str:
    """The paper's own forecasts if the user holds them, else CBO's, else the QADL medians."""
    if "forecasts" in config["asymmetry"]:
        return "paper"
    return "medians" if is_packaged(config) else "cbo"


def budgets(config: Config) -> Dataset:
    if tested(config) == "paper":
        return Dataset("user", config["asymmetry"]["forecasts"])
    return Dataset("file", "cbo/deficit_projection_errors.csv")


def for_tests(config: Config) -> Settings:
    return pick(config["asymmetry"], ["earlier_ends"]) if tested(config) == "cbo" else {}
