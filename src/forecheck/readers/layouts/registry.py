"""The one list of layouts."""

import os
from pathlib import Path

from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.files.loading import Source
from forecheck.readers.layouts.arch import Arch
from forecheck.readers.layouts.bank_of_england import BankOfEngland
from forecheck.readers.layouts.fable import Fable
from forecheck.readers.layouts.hubverse import Hubverse
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.layouts.matrix import Matrix
from forecheck.readers.layouts.nixtla import Nixtla
from forecheck.readers.layouts.plain import Plain
from forecheck.readers.layouts.prophet import Prophet
from forecheck.readers.layouts.scoringutils import Scoringutils
from forecheck.readers.layouts.statsmodels import Statsmodels
from forecheck.readers.layouts.survey import Survey

# A table has the first that fits.
LAYOUTS: tuple[type[Layout], ...] = (
    Survey,
    Hubverse,
    BankOfEngland,
    Prophet,
    Nixtla,
    Scoringutils,
    Fable,
    Statsmodels,
    Arch,
    Matrix,
    Plain,
)
SUBFOLDERS = [layout.subfolder for layout in LAYOUTS if layout.subfolder]


def recognise(table: CellTable) -> Layout:
    return next(layout() for layout in LAYOUTS if layout.fits(table))


def accompanying_outcomes(source: Source) -> Path | None:
    if not isinstance(source, str | os.PathLike) or not os.path.isdir(source):  # noqa: PTH112
        return None
    return next(filter(None, (layout.outcomes_in(Path(source)) for layout in LAYOUTS)), None)
