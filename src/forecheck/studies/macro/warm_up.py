"""Runs the study's kernels once, so that they are compiled."""

from forecheck.evaluation.autocalibration import autocalibration
from forecheck.evaluation.backtest import backtest
from forecheck.evaluation.loss_decomposition import decompose_loss
from forecheck.evaluation.loss_monotonicity import loss_monotonicity
from forecheck.forecasters.qadl import qadl_forecasts
from forecheck.numerics.streams import stream


def warm_up() -> None:
    forecasts = qadl_forecasts(stream(0).normal(size=130), first_target=30, horizons=[1, 2])
    for test in (autocalibration, loss_monotonicity, backtest):
        test(forecasts, draws=9)
    decompose_loss(forecasts)
