"""The sections that directive.smk makes, and their data."""

from forecheck.sources.datasets import Dataset
from forecheck.studies.config import Config, is_packaged
from forecheck.studies.macro.settings import section_on_medians
from forecheck.studies.section import Section

GDP = Dataset("file", "pointfore/GDP.rda")
PRECIPITATION = Dataset("file", "pointfore/precipitation.rda")
_TITLE = "Unknown directives"


def sections(config: Config) -> list[Section]:
    application = Section("directive", _TITLE, [GDP, PRECIPITATION], ["directive/pointfore"])
    if is_packaged(config):
        application = section_on_medians(config, "directive", _TITLE)
    return [application, Section("directive_simulation", f"{_TITLE}: size and power")]
