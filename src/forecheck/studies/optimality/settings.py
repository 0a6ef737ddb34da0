"""The section that optimality.smk makes."""

from forecheck.studies.config import Config
from forecheck.studies.section import Section


def sections(config: Config) -> list[Section]:
    return [Section("optimality", "Quantile optimality tests: size and power")]
