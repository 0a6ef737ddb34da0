"""The validated config. The types name the keys that code reads; workflow/schemas/ has them all."""

import re
from collections.abc import Iterable, Mapping
from typing import Literal, NotRequired, TypedDict

Settings = Mapping[str, object]  # the keywords of one step, as JSON could hold them


class Finance(TypedDict):
    tickers: list[str]
    start: str
    end: str
    variants: dict[str, Settings]


class Macro(TypedDict):
    series: list[str]
    predictors: list[str]
    transforms: dict[str, str]
    end: str
    packaged: "Macro"


class Bounds(TypedDict):
    series: dict[str, str]


class Asymmetry(TypedDict):
    forecasts: NotRequired[str]


class Coverage(TypedDict):
    start: str
    end: str


class Config(TypedDict):
    data: str
    vintage: str
    latest: bool  # whether the user asked for that, not for the date in `vintage`
    effort: Literal["quick", "paper", "thorough"]
    results: str
    store: str
    seed: int
    finance: Finance
    macro: Macro
    bounds: Bounds
    asymmetry: Asymmetry
    coverage: Coverage
    real_time: Settings
    own: dict[str, Settings]


def pick(settings: Settings, keys: Iterable[str]) -> dict[str, object]:
    return {key: settings[key] for key in keys}


def is_packaged(config: Config) -> bool:
    return config["data"] == "packaged"


def file_name(name: str) -> str:
    """A ticker or series id as part of a file's name."""
    return re.sub(r"[^A-Za-z0-9.]", lambda found: f"_{ord(found[0]):x}", name.removeprefix("^"))


def chunks(config: Config, published: int, jobs: int) -> list[dict[str, int]]:
    """A simulation of `published` replications, which takes `jobs` at the papers' effort.

    A chunk runs range(first, stop). Each replication must draw from its own
    `stream(seed, ..., replication)`, so that chunking changes nothing.
    """
    total, count = {
        "quick": (max(published // 25, 40), 1),
        "paper": (published, min(published, jobs)),
        "thorough": (10 * published, 10 * min(published, jobs)),
    }[config["effort"]]
    return [
        {"first": total * k // count, "stop": total * (k + 1) // count, "seed": config["seed"]}
        for k in range(count)
    ]


def departures(study: str, settings: Settings, paper: Settings) -> list[str]:
    """How an application's settings differ from the paper's, which keeps it from being scored."""
    return [
        f"{study}.{key} is {settings[key]}, where the paper has {value}"
        for key, value in paper.items()
        if settings[key] != value
    ]
