"""The families, in the order in which they run and are reported."""

from forecheck.checking.families import (
    augmented_mz,
    autocalibration,
    backtest,
    compare_coverage,
    directive,
    flexible_loss,
    horizon_bounds,
    loss_monotonicity,
    quantile_mz,
    squared_loss,
)
from forecheck.checking.families.family import Family
from forecheck.checking.settings import Settings
from forecheck.errors import require_choice

FAMILIES = {
    family.name: family
    for family in (
        autocalibration.FAMILY,
        quantile_mz.FAMILY,
        augmented_mz.FAMILY,
        backtest.FAMILY,
        loss_monotonicity.FAMILY,
        compare_coverage.FAMILY,
        squared_loss.FAMILY,
        horizon_bounds.FAMILY,
        flexible_loss.FAMILY,
        directive.FAMILY,
    )
}


def chosen_families(settings: Settings) -> list[Family]:
    names = set(settings.tests or FAMILIES)
    for name in settings.tests:
        require_choice("Each of the tests", name, FAMILIES)
    if settings.regressors is not None and "quantile_mz" in names:
        names.add("augmented_mz")
    return [family for name, family in FAMILIES.items() if name in names]
