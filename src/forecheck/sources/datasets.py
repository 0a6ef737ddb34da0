"""The name of one input. The Snakefile imports this, so it stays light."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal


@dataclass(frozen=True)
class Dataset:
    """An input of a study, cut after the date `end`. What the study receives depends on `source`:

    fred      a frame of `date`, `value`; `name` is the series id
    alfred    every vintage of that series up to the run's: `date`, `realtime_start`, `value`
    yahoo     a frame of `date`, `open`, `close`; `name` is the ticker
    packaged  `sp500` like yahoo; `baa_aaa` or a column of statsmodels' macrodata like fred
    file      the path of a publisher's file; `name` is its place in a data folder
    user      the path of the user's own file or folder `name`

    Prices are asked for by date, so they also have the `start` of their sample.
    """

    source: Literal["fred", "alfred", "yahoo", "packaged", "file", "user"]
    name: str
    end: str | None = None
    start: str | None = None

    @property
    def key(self) -> str:
        return f"{self.source}:{self.name}:{self.start or ''}:{self.end or ''}"

    @property
    def since(self) -> str | None:
        """A month before `start`, as the first return needs the close before it."""
        return self.start and str(date.fromisoformat(self.start) - timedelta(days=31))


def widest(datasets: list[Dataset]) -> Dataset:
    """The one dataset that covers several samples of an input."""
    starts = [sample.start for sample in datasets if sample.start]
    ends = [sample.end for sample in datasets if sample.end]
    return replace(datasets[0], start=min(starts, default=None), end=max(ends, default=None))
