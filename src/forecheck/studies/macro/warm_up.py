"""Runs the study's kernels once, so that they are compiled."""

from forecheck.families.autocalibration.function import autocalibration
from forecheck.families.backtest.function import backtest
from forecheck.families.loss_monotonicity.function import loss_monotonicity
from forecheck.families.recalibration.decomposition import decompose_loss
from forecheck.forecasters.qadl import qadl_forecasts
from forecheck.numerics.bootstrap.streams import stream


def warm_up() -> None:
    forecasts = qadl_forecasts(stream(0).normal(size=130), first_target=30, horizons=[1, 2])
    for test in (autocalibration, loss_monotonicity, backtest):
        test(forecasts, draws=9)
    decompose_loss(forecasts)
