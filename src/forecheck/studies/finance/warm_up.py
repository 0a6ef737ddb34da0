"""Runs the study's kernels once, so that they are compiled."""

import pandas as pd

from forecheck.forecasters.garch import garch_forecasts
from forecheck.numerics.bootstrap.streams import stream
from forecheck.studies.finance.evaluation import evaluate


def warm_up() -> None:
    returns = pd.Series(stream(0).standard_t(6, 1100))
    forecasts = garch_forecasts(returns, window=1000, horizons=[1, 2], levels=[0.1], paths=20)
    evaluate(forecasts.to_frame(), variant="main", cumulative=False, draws=9, seed=0)
