"""From prices to forecasts of returns."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts
from forecheck.forecasters.garch import garch_forecasts_by_seed
from forecheck.forecasters.historical import historical_forecasts

_HISTORY = 250  # the trading year that historical simulation looks back on


def make_forecasts(prices: pd.DataFrame, *, seed: int, **settings: Any) -> pd.DataFrame:
    return next(forecasts_by_seed(prices, seeds=[seed], **settings)).to_frame()


def forecasts_by_seed(
    prices: pd.DataFrame,
    *,
    ticker: str,
    returns: str,
    start: str,
    model: Any,
    window: int,
    scheme: Any,
    paths: int,
    seeds: list[int],
    **cells: Any,
) -> Iterator[Forecasts]:
    """`cells` are the target, the horizons and the levels."""
    series = log_returns(prices, ticker, returns, start)
    if model == "historical":  # on the same target dates as GARCH
        lookback = min(_HISTORY, window)
        forecasts = historical_forecasts(series.iloc[window - lookback :], window=lookback, **cells)
        return iter([forecasts] * len(seeds))
    return garch_forecasts_by_seed(
        series, window=window, model=model, scheme=scheme, paths=paths, seeds=seeds, **cells
    )


def log_returns(prices: pd.DataFrame, ticker: str, kind: str, start: str) -> pd.Series:
    """In decimals. A day without any price is no trading day."""
    days = prices.set_index("date")
    if (empty := days.loc[start:].isna().all(axis=1)).any():
        print(f"Left out {empty.sum()} days without prices, from {show_date(empty.idxmax())}.")
    days = days.dropna(how="all")
    before = days["open"] if kind == "open_to_close" else days["close"].shift().iloc[1:]
    before = before.loc[start:]
    close = days["close"].loc[before.index]
    if (unusable := ~((before > 0) & (close > 0))).any():
        raise ForecheckError(
            f"{ticker} lacks a positive price for {unusable.sum()} {kind} returns, the last on "
            f"{show_date(unusable.index[unusable][-1])}. Set a later finance.start"
            + (", or finance.returns=close_to_close." if kind == "open_to_close" else ".")
        )
    if len(close) and (close == before).mean() > 0.5:
        raise ForecheckError(
            f"Most {kind} returns of {ticker} are zero. Funds and rates often have no opening "
            "price of their own: set finance.returns=close_to_close."
        )
    return pd.Series(np.log(close / before), name=ticker)
