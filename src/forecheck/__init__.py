"""Tests of whether quantile and point forecasts are optimal, across horizons."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# The public names. Each loads on first use, so that the command starts at once.
_HOMES = {
    "Forecasts": "core.forecasts",
    "ForecheckError": "core.errors",
    "Note": "core.notes",
    "Result": "core.result",
    "autocalibration": "families.autocalibration.function",
    "backtest": "families.backtest.function",
    "check": "checking.check",
    "compare_coverage": "families.coverage.function",
    "compare_quantile_models": "families.coverage.fitted_models",
    "decompose_loss": "families.recalibration.decomposition",
    "diebold_mariano": "families.ranking.pairs",
    "directive": "families.directive.function",
    "flexible_loss": "families.flexible_loss.function",
    "garch_forecasts": "forecasters.garch",
    "historical_forecasts": "forecasters.historical",
    "horizon_bounds": "families.horizon_bounds.function",
    "loss_monotonicity": "families.loss_monotonicity.function",
    "monitor": "families.monitor.function",
    "optimality": "families.optimality.function",
    "qadl_forecasts": "forecasters.qadl",
    "quantile_mz": "families.quantile_mz.function",
    "quantile_regression": "numerics.quantile.regression",
    "rank_models": "families.ranking.function",
    "read_forecasts": "readers.forecast_files",
    "read_regressors": "readers.series_files",
    "read_series": "readers.series_files",
    "recalibrate": "families.recalibration.function",
    "reliability_curve": "families.recalibration.decomposition",
    "scores": "families.shared.scores",
    "shortfall_backtest": "families.shortfall.function",
    "squared_loss": "families.squared_loss.function",
    "stability": "families.stability.function",
    "uniformity": "families.uniformity.function",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from forecheck.checking.check import check as check
    from forecheck.core.errors import ForecheckError as ForecheckError
    from forecheck.core.forecasts import Forecasts as Forecasts
    from forecheck.core.notes import Note as Note
    from forecheck.core.result import Result as Result
    from forecheck.families.autocalibration.function import autocalibration as autocalibration
    from forecheck.families.backtest.function import backtest as backtest
    from forecheck.families.coverage.fitted_models import (
        compare_quantile_models as compare_quantile_models,
    )
    from forecheck.families.coverage.function import compare_coverage as compare_coverage
    from forecheck.families.directive.function import directive as directive
    from forecheck.families.flexible_loss.function import flexible_loss as flexible_loss
    from forecheck.families.horizon_bounds.function import horizon_bounds as horizon_bounds
    from forecheck.families.loss_monotonicity.function import loss_monotonicity as loss_monotonicity
    from forecheck.families.monitor.function import monitor as monitor
    from forecheck.families.optimality.function import optimality as optimality
    from forecheck.families.quantile_mz.function import quantile_mz as quantile_mz
    from forecheck.families.ranking.function import rank_models as rank_models
    from forecheck.families.ranking.pairs import diebold_mariano as diebold_mariano
    from forecheck.families.recalibration.decomposition import decompose_loss as decompose_loss
    from forecheck.families.recalibration.decomposition import (
        reliability_curve as reliability_curve,
    )
    from forecheck.families.recalibration.function import recalibrate as recalibrate
    from forecheck.families.shared.scores import scores as scores
    from forecheck.families.shortfall.function import shortfall_backtest as shortfall_backtest
    from forecheck.families.squared_loss.function import squared_loss as squared_loss
    from forecheck.families.stability.function import stability as stability
    from forecheck.families.uniformity.function import uniformity as uniformity
    from forecheck.forecasters.garch import garch_forecasts as garch_forecasts
    from forecheck.forecasters.historical import historical_forecasts as historical_forecasts
    from forecheck.forecasters.qadl import qadl_forecasts as qadl_forecasts
    from forecheck.numerics.quantile.regression import quantile_regression as quantile_regression
    from forecheck.readers.forecast_files import read_forecasts as read_forecasts
    from forecheck.readers.series_files import read_regressors as read_regressors
    from forecheck.readers.series_files import read_series as read_series


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'forecheck' has no attribute {name!r}")
    return getattr(import_module(f"forecheck.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
