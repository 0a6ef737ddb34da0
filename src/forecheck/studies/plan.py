"""How a study tells the pipeline what to run. The Snakefile imports this, so it stays light.

A study is a module with `parts(config) -> list[Part]`. Its tasks name pure functions, which the
pipeline calls as `function(**settings, **inputs)`. A task reruns when its settings, the content
of its inputs or the code that its function imports changes.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from forecheck.sources.needs import Need

Config = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Task:
    """One job. `name` is `<study>/<what>`, and `function` is `<module>:<name>`.

    A `forecasts` or `simulations` task returns a frame. A `tests` task returns a dict of frames,
    where "tests" (see `studies.tables.result_rows`) goes into tests.parquet.

    An input is a Need, a Task, a dict of inputs, or a list of tasks whose frames are stacked.
    A task with `only_after=(need, date)` runs only if the need has later observations; if not,
    it and the tasks that take it alone are left out of such lists and dicts.
    """

    stage: Literal["forecasts", "tests", "simulations"]
    name: str
    function: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    inputs: Mapping[str, Any] = field(default_factory=dict)
    only_after: tuple[Need, str] | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """One section of the report. `function` returns a Presentation with exactly these exhibits.

    `name` is `<study>` or `<study>_<what>`. `forecasts` are stacked into
    forecasts/<name>.parquet. An `optional` part is reported as not run when an input does not
    exist at the vintage. A `simulated` part belongs to the target `simulations` too.
    """

    name: str
    title: str
    function: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    inputs: Mapping[str, Any] = field(default_factory=dict)
    tables: tuple[str, ...] = ()
    figures: tuple[str, ...] = ()
    forecasts: tuple[Task, ...] = ()
    optional: bool = False
    simulated: bool = False


def replications(config: Config, published: int) -> int:
    """How many replications the chosen effort runs, where the paper ran `published`."""
    return {"quick": max(published // 25, 40), "paper": published, "thorough": 10 * published}[
        config["effort"]
    ]


def simulation(
    config: Config, name: str, function: str, *, published: int, chunks: int, **settings: Any
) -> list[Task]:
    """The jobs of a simulation: `chunks` of them at the papers' effort.

    `function(first=, stop=, seed=, **settings)` runs the replications range(first, stop). Each
    must draw from its own `stream(seed, ..., replication)`, so that chunking changes nothing.
    """
    total = replications(config, published)
    count = min(total, {"quick": 1, "paper": chunks, "thorough": 10 * chunks}[config["effort"]])
    edges = [total * chunk // count for chunk in range(count + 1)]
    return [
        Task(
            "simulations",
            f"{name}-{chunk}",
            function,
            {"first": edges[chunk], "stop": edges[chunk + 1], "seed": config["seed"], **settings},
        )
        for chunk in range(count)
    ]


def departures(study: str, settings: Config, paper: Config) -> list[str]:
    """How an application's settings differ from the paper's, which keeps it from being scored."""
    return [
        f"{study}.{key} is {settings[key]}, where the paper has {value}"
        for key, value in paper.items()
        if settings[key] != value
    ]
