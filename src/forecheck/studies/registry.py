"""The studies, in the order of the report. Each has a section of the config and a `plan` module."""

from importlib import import_module
from importlib.util import find_spec

from forecheck.studies.plan import Config, Part

STUDIES = ("own", "finance", "macro", "optimality", "bounds", "asymmetry", "directive", "coverage")


def study_parts(config: Config) -> dict[str, list[Part]]:
    return {
        study: import_module(f"forecheck.studies.{study}.plan").parts(config)
        if study in config and find_spec(f"forecheck.studies.{study}.plan")
        else []
        for study in STUDIES
    }
