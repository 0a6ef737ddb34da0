"""One series' forecasts in real time, with its releases and the forecasts from revised data."""

from typing import Any

import pandas as pd

from forecheck.core.forecasts import Forecasts
from forecheck.forecasters.qadl import qadl_forecasts
from forecheck.forecasters.real_time import real_time_rows
from forecheck.forecasters.schemes import grid
from forecheck.forecasters.vintages import Vintages, period_of, period_starts


def make_forecasts(
    data: dict[str, pd.DataFrame],
    *,
    transforms: dict[str, str],
    frequency: str,
    start: str,
    first_target: str,
    release: int,
    scheme: Any,
    **cells: Any,
) -> pd.DataFrame:
    """The first in `data` is forecast, and the others predict it. Origins are the hybrid's."""
    months = {"monthly": 1, "quarterly": 3}[frequency]
    series, *predictors = (
        Vintages.of(table, name, transforms[name], months) for name, table in data.items()
    )
    first, target = period_of(pd.to_datetime([start, first_target]), months).tolist()
    horizons, levels = grid(**cells)
    rows = real_time_rows(
        series,
        predictors,
        start=first,
        first_target=target,
        horizons=horizons,
        levels=levels,
        scheme=scheme,
        hybrid=True,
    )
    periods = period_of(pd.Index(rows["date"]), months)
    for column, number in (("observed", 1), ("later", release), ("latest", None)):
        rows[column] = series.release(periods, number)

    latest = pd.DataFrame({own.name: _latest(own) for own in (series, *predictors)}).loc[start:]
    outcome = latest.pop(series.name)
    outcome = outcome.loc[: outcome.last_valid_index()]
    revised = qadl_forecasts(
        outcome, latest if predictors else None, first_target=first_target, scheme=scheme, **cells
    )
    keys = ["date", "horizon", "level"]
    return rows.merge(
        revised.to_frame()[[*keys, "forecast"]].rename(columns={"forecast": "revised"}),
        how="left",
        on=keys,
    )


def strict_table(rows: pd.DataFrame) -> pd.DataFrame:
    """As a forecast table, with first releases. It is empty if no origin is strict."""
    table = Forecasts(rows).to_frame()
    table.attrs = {}
    return table[table["origin"].isin(rows["origin"][rows["strict"]])]


def _latest(vintages: Vintages) -> pd.Series:
    values = pd.Series(vintages.values[-1])
    return values.set_axis(period_starts(values.index.to_numpy() + vintages.first, vintages.months))
