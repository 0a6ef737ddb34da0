"""Tests of whether quantile and point forecasts are optimal, across horizons."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# The public names. Each loads on first use, so that the command starts at once.
_HOMES = {
    "Forecasts": "forecasts",
    "ForecheckError": "errors",
    "Result": "results",
    "autocalibration": "evaluation.autocalibration",
    "backtest": "evaluation.backtest",
    "compare_coverage": "evaluation.compare_coverage",
    "compare_quantile_models": "evaluation.compare_quantile_models",
    "directive": "evaluation.directive",
    "flexible_loss": "evaluation.flexible_loss",
    "garch_forecasts": "forecasters.garch",
    "historical_forecasts": "forecasters.historical",
    "horizon_bounds": "evaluation.horizon_bounds",
    "loss_monotonicity": "evaluation.loss_monotonicity",
    "qadl_forecasts": "forecasters.qadl",
    "quantile_mz": "evaluation.quantile_mz",
    "quantile_regression": "numerics.quantile_regression",
    "read_forecasts": "readers.forecast_files",
    "recalibrate": "evaluation.recalibrate",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from forecheck.errors import ForecheckError as ForecheckError
    from forecheck.evaluation.autocalibration import autocalibration as autocalibration
    from forecheck.evaluation.backtest import backtest as backtest
    from forecheck.evaluation.compare_coverage import compare_coverage as compare_coverage
    from forecheck.evaluation.compare_quantile_models import (
        compare_quantile_models as compare_quantile_models,
    )
    from forecheck.evaluation.directive import directive as directive
    from forecheck.evaluation.flexible_loss import flexible_loss as flexible_loss
    from forecheck.evaluation.horizon_bounds import horizon_bounds as horizon_bounds
    from forecheck.evaluation.loss_monotonicity import loss_monotonicity as loss_monotonicity
    from forecheck.evaluation.quantile_mz import quantile_mz as quantile_mz
    from forecheck.evaluation.recalibrate import recalibrate as recalibrate
    from forecheck.forecasters.garch import garch_forecasts as garch_forecasts
    from forecheck.forecasters.historical import historical_forecasts as historical_forecasts
    from forecheck.forecasters.qadl import qadl_forecasts as qadl_forecasts
    from forecheck.forecasts import Forecasts as Forecasts
    from forecheck.numerics.quantile_regression import quantile_regression as quantile_regression
    from forecheck.readers.forecast_files import read_forecasts as read_forecasts
    from forecheck.results import Result as Result


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'forecheck' has no attribute {name!r}")
    return getattr(import_module(f"forecheck.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
