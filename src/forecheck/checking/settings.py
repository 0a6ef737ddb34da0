"""The options of a check, from which the command's flags and the config schema are built.

`forecheck --help` imports this, so it stays light.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from forecheck.core.errors import ForecheckError, require_count
from forecheck.readers.options import Option

if TYPE_CHECKING:
    import pandas as pd

USUAL_DRAWS = 1000
MOST_DRAWS = 1_000_000
MOST_CELL_DRAWS = 50_000_000

TEST_OPTIONS = (
    Option("tests", "list", "the families to run (default: all that fit)", "NAME,..."),
    Option("size", "number", "the significance level of the verdict (default: 0.05)", "SIZE"),
    Option(
        "draws",
        "integer",
        f"bootstrap draws (default: {USUAL_DRAWS}, and more where the verdict needs them)",
        "N",
    ),
    Option("block_length", "integer", "of the bootstrap (default: by dates and horizon)", "N"),
    Option("delay", "integer", "periods from a date until its outcome is known", "N"),
    Option(
        "min_history", "integer", "outcomes that a recalibrating line needs (default: 30+)", "N"
    ),
    Option("benchmark", "text", "the model to compare others with (default: the first)", "MODEL"),
    Option("seed", "integer", "of every random draw (default: 0)", "N"),
)
_LEAST = {"draws": 19, "block_length": 1, "delay": 0, "min_history": 3, "seed": 0}


@dataclass(frozen=True, eq=False)
class Settings:
    """With no `tests`, every family that fits is run. Given `draws` are never raised."""

    tests: tuple[str, ...] = ()
    size: float = 0.05
    draws: int | None = None
    block_length: int | None = None
    delay: int | None = None
    min_history: int | None = None
    benchmark: str | None = None
    seed: int = 0
    regressors: pd.DataFrame | None = None

    @property
    def bootstrap(self) -> dict[str, Any]:
        """The keywords that the bootstrap tests share."""
        draws = self.draws or USUAL_DRAWS
        return {"draws": draws, "block_length": self.block_length, "seed": self.seed}


def settings_from(options: Mapping[str, Any]) -> Settings:
    """From the flags' text or a config's values. Keys of other options are ignored."""
    given = {o.name: options[o.name] for o in TEST_OPTIONS if options.get(o.name) is not None}
    for name, least in _LEAST.items():
        if name in given:
            given[name] = require_count(name, _parsed(given[name], int), minimum=least)
    if given.get("draws", 0) > MOST_DRAWS:
        raise ForecheckError(f"{given['draws']:,} draws are past the limit of {MOST_DRAWS:,}.")
    if "size" in given:
        size = given["size"] = _parsed(given["size"], float)
        if not isinstance(size, float) or not 0.001 <= size <= 0.5:
            raise ForecheckError(f"size must be a number from 0.001 to 0.5, not {size!r}.")
    if "tests" in given:
        listed = [given["tests"]] if isinstance(given["tests"], str) else given["tests"]
        given["tests"] = tuple(name.strip() for text in listed for name in str(text).split(","))
    if "benchmark" in given:
        given["benchmark"] = str(given["benchmark"])
    return Settings(**given)


def _parsed(value: Any, kind: type) -> Any:
    try:
        return kind(value) if isinstance(value, str) else value
    except ValueError:
        return value
