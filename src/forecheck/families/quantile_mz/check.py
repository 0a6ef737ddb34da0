"""The paper's statistic, shown beside the unit-free test."""

from typing import Any

from forecheck.checking.settings import Settings
from forecheck.families.family import Family, Finding
from forecheck.families.wording import cell_words, horizon_words, line_words, percent


def _run(forecasts: Any, settings: Settings, earlier: dict[str, Any]) -> Any:
    if "autocalibration" in earlier:
        return earlier["autocalibration"].paper
    from forecheck.families.quantile_mz.function import quantile_mz

    return quantile_mz(forecasts, **settings.bootstrap)


def _explain(result: Any, size: float) -> Finding:
    cells = result.cells
    failed = cells[cells["adjusted_pvalue"] <= size]
    where = f"at {cell_words(failed, cells)}" if len(failed) else "as a whole"
    worst = cells.loc[cells["contribution"].idxmax()]
    place = f"{horizon_words([worst['horizon']])}, level {percent(worst['level'])}"
    line = line_words(worst["intercept"], worst["slope"])
    return Finding(
        f"The Mincer-Zarnowitz lines leave the diagonal {where}.",
        f"At {place}, use the fitted line {line}.",
    )


FAMILY = Family(
    "quantile_mz",
    "Quantile MZ",
    "quantile",
    "panel",
    _run,
    _explain,
    beside="autocalibration",
    bootstrap=True,
)
