"""Tables and figures as data, apart from how they are drawn.

All text is plain Unicode (τ, α, ≤, −), never LaTeX or HTML: the renderers escape it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd
from numpy.typing import ArrayLike

# A number picks from the palette; marks without a colour take the palette in turn.
Colour = int | Literal["black", "grey"] | None


@dataclass(frozen=True)
class Table:
    """`body` holds formatted text. Its index and its columns may have several levels.

    `published` has a paper's numbers, as it prints them, under the labels of their cells.
    """

    name: str
    caption: str
    body: pd.DataFrame
    note: str = ""
    published: pd.DataFrame | None = None


@dataclass(frozen=True)
class Line:
    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: Colour = None
    dashed: bool = False
    markers: bool = False
    width: float = 1.2


@dataclass(frozen=True)
class Points:
    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: Colour = None
    marker: Literal["o", "x"] = "o"
    size: float = 6


@dataclass(frozen=True)
class Band:
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    label: str = ""
    colour: Colour = None
    opacity: float = 0.25


@dataclass(frozen=True)
class Bars:
    x: ArrayLike
    height: ArrayLike
    label: str = ""
    colour: Colour = None
    bottom: ArrayLike = 0


@dataclass(frozen=True)
class Guide:
    """A thin reference line: horizontal at `y`, vertical at `x`, or else the diagonal."""

    y: float | None = None
    x: float | None = None
    label: str = ""


@dataclass(frozen=True)
class HeatMap:
    """Rows by columns of `values`. Horizons run down the rows, and levels across, both rising.

    P-values are shaded by the level at which they reject. Other values are shaded by their sign,
    and darker at each of four `steps` from zero, which a quantity without units should fix.
    """

    values: pd.DataFrame
    label: str
    pvalues: bool = False
    steps: tuple[float, float, float, float] | None = None


Mark = Line | Points | Band | Bars | Guide | HeatMap


@dataclass(frozen=True)
class Plot:
    marks: Sequence[Mark]
    title: str = ""
    xlabel: str = ""
    ylabel: str = ""
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    xticks: Sequence[float] | None = None
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True)
class Figure:
    """Plots on a grid as wide as a page, with one legend. `height` is a row's, in inches."""

    name: str
    caption: str
    plots: Sequence[Plot]
    columns: int = 1
    height: float = 2.6


@dataclass(frozen=True)
class Presentation:
    """A section of the report. `findings` are sentences, the most important first.

    `scores` are rows for the scorecard, and `details` further tables to keep as Parquet. The
    `preface` stands above the findings, and says what they are about. The `lead` follows it.

    For the report's opening, `brief` has the findings in a line, and `failings` has heat maps of
    p-values by horizon and level.
    """

    findings: Sequence[str]
    exhibits: Sequence[Table | Figure]
    notes: Sequence[str] = ()
    scores: Sequence[pd.DataFrame] = ()
    details: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    preface: Sequence[str] = ()
    lead: Sequence[Table] = ()
    brief: str = ""
    failings: Sequence[Plot] = ()


@dataclass(frozen=True)
class Found:
    """A finding, the kind of data that it rests on, and the number of its section."""

    text: str
    data: str = ""
    section: int | None = None


@dataclass(frozen=True)
class Replication:
    """A paper, what was found of its claim, its first section, and its numbers by verdict."""

    authors: str
    title: str
    claim: str
    found: Sequence[Found]
    section: int | None
    match: int
    near: int
    differ: int
    not_computed: int
    tally: Sequence[str]  # the same in words

    @property
    def counts(self) -> tuple[int, int, int, int]:
        return self.match, self.near, self.differ, self.not_computed


@dataclass(frozen=True)
class Opening:
    """The start of the pipeline's report, in the order in which it is shown."""

    failures: Sequence[str]
    findings: Sequence[str]
    papers: Sequence[Replication]
    note: str
    remarks: Sequence[str]
    picture: Figure | None


@dataclass(frozen=True)
class Listing:
    """A table for the reader to sort and filter, whose rows lead to their figures.

    The columns `names` name a row, and `choice` has a few words to filter by. Columns of floats are
    p-values, the first of them the one behind the choice. The first `in_full` rows have a `full`
    presentation, and any row has a `sketch` of findings and figures; both take its number. `more`
    says how to see the rest.
    """

    title: str
    body: pd.DataFrame
    names: Sequence[str]
    choice: str
    note: str
    in_full: int
    full: Callable[[int], Presentation]
    sketch: Callable[[int], Presentation]
    more: str
