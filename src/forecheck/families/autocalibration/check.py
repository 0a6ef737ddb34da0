"""The headline for quantile forecasts."""

from typing import Any

from forecheck.checking.settings import Settings
from forecheck.families.family import Family, Finding
from forecheck.families.wording import cell_words, horizon_words, line_words, percent


def _run(forecasts: Any, settings: Settings, earlier: dict[str, Any]) -> Any:
    from forecheck.families.autocalibration.function import autocalibration

    return autocalibration(forecasts, **settings.bootstrap)


def _explain(result: Any, size: float) -> Finding:
    cells = result.cells
    failed = cells[cells["adjusted_pvalue"] <= size]
    if len(failed):
        shows = f"Miscalibrated at {cell_words(failed, cells)}{_fault(failed)}."
    else:
        shows = f"Miscalibrated as a whole, though no single cell stands out{_fault(cells)}."
    suspects = failed if len(failed) else cells
    worst = suspects.loc[suspects["contribution"].idxmax()]
    place = f"{horizon_words([worst['horizon']])}, level {percent(worst['level'])}"
    line = line_words(worst["intercept"], worst["slope"])
    return Finding(shows, f"At {place}, use the fitted line {line}.")


def _fault(cells: Any) -> str:
    """The pattern that four in five of the cells share, if any."""

    def mostly(flags: Any) -> bool:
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


FAMILY = Family(
    "autocalibration", "Autocalibration", "quantile", "panel", _run, _explain, bootstrap=True
)
