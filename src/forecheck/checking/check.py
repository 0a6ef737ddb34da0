"""`fc.check`: what the command does, and what it found."""

from dataclasses import dataclass
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from forecheck.checking import report
from forecheck.checking.multiplicity import together
from forecheck.checking.reading import Source, read_inputs
from forecheck.checking.record import Record
from forecheck.checking.recording import record_check
from forecheck.checking.running import Progress, silent
from forecheck.checking.settings import TEST_OPTIONS
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts
from forecheck.exhibits.exports import write_page
from forecheck.exhibits.terminal import presentation_text
from forecheck.families.family import Settings
from forecheck.readers.options import OPTIONS, REGRESSOR_OPTIONS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEYWORDS = ["observed", "regressors"]
_KEYWORDS += [option.name for option in (*TEST_OPTIONS, *OPTIONS, *REGRESSOR_OPTIONS)]


def check(
    source: Source | Forecasts,
    observed: Source | None = None,
    *,
    regressors: Source | None = None,
    **options: object,
) -> "Check":
    """Run the tests that fit each model and series, and word one verdict: `forecheck check`.

    `source` is a path, a frame of pandas or polars, or `Forecasts`. `observed` and `regressors`
    are paths or frames. The options are the command's, with underscores: `tests`, `size`, `draws`,
    `block_length`, `delay`, `min_history`, `benchmark`, `seed`, `regressor_columns`,
    `regressor_transform` and those of `read_forecasts`.

    The result has `pvalue`, `tests`, `cells`, `forecasts`, `summary()`, `plot()` and
    `to_html(path)`. The headline test is `optimality`, and the papers' count beside it only on
    samples where they hold. With the p-values p(k) rising, and W(k) the share of the weight in the
    first k,

        pvalue = min over k of p(k) / W(k).

    Benjamini and Hochberg (1997), "Multiple hypotheses testing with weights".

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> too_high = fc.Forecasts.from_arrays(signal + noise, signal + 1, levels=[0.5])
    >>> checked = fc.check(too_high, draws=199)
    >>> checked.pvalue < 0.01, checked.tests["test"].tolist()[:4]
    (True, ['optimality', 'autocalibration', 'quantile_mz', 'backtest'])
    >>> print(checked.summary())
    Tested: the 50% quantile, 1 period ahead, on 300 dates from 0 to 299.
    <BLANKLINE>
    The forecasts are not calibrated: rejected at the 5% level ...
    """
    if unknown := [name for name in options if name not in _KEYWORDS]:
        near = get_close_matches(unknown[0], _KEYWORDS, 1)
        hint = f"Did you mean {near[0]!r}?" if near else f"There are {', '.join(_KEYWORDS)}."
        raise ForecheckError(f"check has no option {unknown[0]!r}. {hint}", option=unknown[0])
    return Check.of(source, *read_inputs(source, observed, regressors, options))


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """What `check` found of the `forecasts`."""

    title: str
    forecasts: Forecasts
    settings: Settings
    record: Record

    @classmethod
    def of(
        cls, source: object, forecasts: Forecasts, settings: Settings, progress: Progress = silent
    ) -> "Check":
        name = Path(source).resolve().name if isinstance(source, str | PathLike) else "forecasts"
        record = record_check(forecasts, settings, progress)
        return cls(f"Check of {name}", forecasts, settings, record)

    @property
    def pvalue(self) -> float:
        """Of the verdict. It is NaN if no test counts, as when only models are compared."""
        return together(self.record.tests)

    @property
    def tests(self) -> pd.DataFrame:
        """A row for each test, with the fields of the command's JSON."""
        return self.record.tests.copy()

    @property
    def cells(self) -> pd.DataFrame:
        """The cells of all the tests."""
        return self.record.cells.copy()

    def summary(self) -> str:
        """What the command prints."""
        return presentation_text(report.summary(self.record))

    def plot(self) -> "Figure":
        """Where the forecasts fail: by horizon and level, or by model and series if several."""
        from forecheck.exhibits.figures import notebook_figure

        figure = report.opening_figure(self.record, self.forecasts)
        return notebook_figure(figure, figure.caption)

    def to_html(self, path: str | PathLike[str], progress: Progress = silent) -> None:
        """Write the report as one self-contained page."""
        from forecheck.checking.page import Page

        page, file = Page(self.record, self.forecasts, self.settings), Path(path).expanduser()
        write_page(file, self.title, page.opening(), page.sections(), progress, page.listing())

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from forecheck.exhibits.html import notebook_html

        return notebook_html(report.summary(self.record))
