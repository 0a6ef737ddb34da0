"""Whether the Mincer-Zarnowitz lines lie on the diagonal, in any units."""

import pandas as pd

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.autocalibration.function import AutocalibrationResult, autocalibration
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.ranges import REGRESSIONS
from forecheck.families.shared.mz_wording import line_finding
from forecheck.families.wording import cell_words


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> AutocalibrationResult:
    return autocalibration(forecasts, **settings.bootstrap)


def _explain(result: AutocalibrationResult, size: float) -> Finding:
    cells = result.cells
    failed = cells[cells["adjusted_pvalue"] <= size]
    if len(failed):
        shows = f"Miscalibrated at {cell_words(failed, cells)}{_fault(failed)}."
    else:
        shows = f"Miscalibrated as a whole, though no single cell stands out{_fault(cells)}."
    return line_finding(shows, failed if len(failed) else cells)


def _fault(cells: pd.DataFrame) -> str:
    """The pattern that four in five of the cells share, if any."""

    def mostly(flags: pd.Series) -> bool:
        return bool(len(flags) and flags.mean() >= 0.8)

    high, side = cells["bias"] > 0, cells["level"] - 0.5
    inward = (cells["bias"] * side < 0)[side != 0]
    faults = []
    if mostly(high) or mostly(~high):
        faults.append(f"are too {'high' if mostly(high) else 'low'} on average")
    elif side.min() < 0 < side.max() and (mostly(inward) or mostly(~inward)):
        faults.append(f"make intervals too {'narrow' if mostly(inward) else 'wide'}")
    if mostly(cells["slope"] < 0.9):
        faults.append("move more than outcomes bear out")
    elif mostly(cells["slope"] > 1.1):
        faults.append("move too little")
    return f": the forecasts {' and '.join(faults)}" if faults else ""


FAMILIES = [
    Family(
        "autocalibration",
        "Autocalibration",
        (Kind.QUANTILE,),
        "panel",
        _run,
        _explain,
        question="calibration",
        weight=4,  # where it holds, it sees extreme forecasts that the headline's ranks do not
        holds=REGRESSIONS,
        bootstrap=True,
        fits_lines=True,
    )
]
