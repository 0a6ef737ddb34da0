"""The studies, in the order of the report. Each has a section of the config and a `plan` module."""

from importlib import import_module

from forecheck.studies.plan import Config, Part

STUDIES = ("own", "finance", "macro", "optimality", "bounds", "asymmetry", "directive", "coverage")


def study_parts(config: Config) -> dict[str, list[Part]]:
    return {
        study: import_module(f"forecheck.studies.{study}.plan").parts(config) for study in STUDIES
    }
