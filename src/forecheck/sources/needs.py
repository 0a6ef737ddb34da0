"""The name of one input. The Snakefile imports this, so it stays light."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Need:
    """An input of a task, cut after the date `end`. What the task receives depends on `source`:

    fred      a frame of `date`, `value`; `name` is the series id
    yahoo     a frame of `date`, `open`, `close`; `name` is the ticker
    packaged  `sp500` like yahoo; `baa_aaa` or a column of statsmodels' macrodata like fred
    file      the path of a publisher's file; `name` is its place in a data folder
    user      the path of the user's own file or folder `name`
    """

    source: Literal["fred", "yahoo", "packaged", "file", "user"]
    name: str
    end: str | None = None
