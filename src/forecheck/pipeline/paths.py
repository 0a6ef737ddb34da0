"""Where things are, within the results folder."""

from forecheck.studies.plan import Part, Task

CATALOGUE = "work/catalogue.json"
OUTAGES = "work/outages"
VERDICTS = "work/verdicts.json"


def task_path(task: Task) -> str:
    return f"work/{task.stage}/{task.name}{'' if task.stage == 'tests' else '.parquet'}"


def section_paths(part: str) -> dict[str, str]:
    endings = {"summary": "json", "html": "html", "scores": "parquet"}
    return {name: f"work/sections/{part}.{ending}" for name, ending in endings.items()}


def exhibit_paths(part: Part) -> list[str]:
    figures = [f"figures/{name}.{kind}" for name in part.figures for kind in ("pdf", "png")]
    return [*(f"tables/{name}.tex" for name in part.tables), *figures]


def published_paths(part: Part) -> list[str]:
    return [*[f"forecasts/{part.name}.parquet"] * bool(part.forecasts), *exhibit_paths(part)]
