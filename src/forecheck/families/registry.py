"""The families, in the order in which they run and are reported."""

from forecheck.checking.settings import Settings
from forecheck.core.errors import require_choice
from forecheck.families.autocalibration import check as autocalibration
from forecheck.families.backtest import check as backtest
from forecheck.families.coverage import check as compare_coverage
from forecheck.families.directive import check as directive
from forecheck.families.family import Family
from forecheck.families.flexible_loss import check as flexible_loss
from forecheck.families.horizon_bounds import check as horizon_bounds
from forecheck.families.loss_monotonicity import check as loss_monotonicity
from forecheck.families.quantile_mz import augmented as augmented_mz
from forecheck.families.quantile_mz import check as quantile_mz
from forecheck.families.squared_loss import check as squared_loss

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
