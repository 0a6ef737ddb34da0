"""Where things are, within the results folder."""

from collections.abc import Iterable

SETTINGS = "work/config.json"
CATALOGUE = "work/catalogue.json"
OUTAGES = "work/outages"
MISSING_DATA = "work/missing_data"
VERDICTS = "work/verdicts.json"


def forecast_paths(names: Iterable[str]) -> list[str]:
    return [f"work/forecasts/{name}.parquet" for name in names]


def section_paths(section: str) -> dict[str, str]:
    endings = {"summary": "json", "html": "html", "scores": "parquet"}
    return {name: f"work/sections/{section}.{ending}" for name, ending in endings.items()}
