"""The families. `forecheck --help` imports this, so it loads none until one is asked for."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from forecheck.families.family import Family

USUAL_DRAWS = 1000

# Each name and its folder, in the order in which they run and are reported.
FOLDERS = {
    "pooled_optimality": "optimality",
    "optimality": "optimality",
    "uniformity": "uniformity",
    "autocalibration": "autocalibration",
    "quantile_mz": "quantile_mz",
    "augmented_mz": "quantile_mz",
    "backtest": "backtest",
    "shortfall_backtest": "shortfall",
    "loss_monotonicity": "loss_monotonicity",
    "rank_models": "ranking",
    "stability": "stability",
    "compare_coverage": "coverage",
    "squared_loss": "squared_loss",
    "horizon_bounds": "horizon_bounds",
    "flexible_loss": "flexible_loss",
    "directive": "directive",
    "monitor": "monitor",
}


def family_named(name: str) -> "Family":
    module = import_module("forecheck.families.*.check".replace("*", FOLDERS[name]))
    return {family.name: family for family in module.FAMILIES}[name]


def all_families() -> "list[Family]":
    return list(map(family_named, FOLDERS))
