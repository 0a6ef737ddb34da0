"""A user's forecasts, from a file, a folder or a frame."""

from collections.abc import Mapping, Sequence

from forecheck.core.forecasts import Forecasts
from forecheck.readers.files.loading import Source
from forecheck.readers.options import checked
from forecheck.readers.steps import read

Pairs = Mapping[str, object] | Sequence[str] | str | None


def read_forecasts(
    source: Source,
    observed: Source | None = None,
    *,
    columns: Pairs = None,
    outcome_columns: Pairs = None,
    wide: str | None = None,
    level: float | str | Sequence[float] | None = None,
    interval: float | str | None = None,
    value_at_risk: bool | None = None,
    horizon: int | str | None = None,
    issued_every: int | str | None = None,
    shift: int | str | None = None,
    where: Pairs = None,
    frequency: str | None = None,
    release: int | str | None = None,
    aggregate: str | None = None,
    transform: str | None = None,
    outcome_transform: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | Sequence[str] | None = None,
    timezone: str | None = None,
) -> Forecasts:
    """Read forecasts from CSV, TSV, Parquet, Excel, a folder of such files, or a frame.

    A frame is pandas' or polars', or an array or dataset of xarray. One that came from
    `Forecasts.to_frame` keeps its timeline, also through Parquet.

    The table may be long, wide by level, horizon or model, or a matrix of vintages and targets.
    It may hold intervals, samples or a distribution's parameters. What the usual hubs, banks and
    forecasting libraries write is recognised. `observed` is a second file, folder or frame with
    the outcomes. The result's `notes` say how it was read, what was assumed, and where the
    numbers speak against that; whatever is ambiguous raises a ForecheckError that names the
    option to set.

    columns: a column for any of the roles date, origin, horizon, level, forecast, observed,
        series, model, sample, shortfall, lower, upper, sd, variance and skew, as in
        `{"observed": "r_t"}`.
    outcome_columns: the same for the date, observed, series and vintage of a second file.
    wide: what several columns of forecasts stand for: level, horizon, model or sample.
    level, horizon: for a file that has none. Several levels are one for each column.
    interval: the width between a lower and an upper bound, as 80.
    value_at_risk: True for the lower tail of returns, in whichever sign and level it is written.
    issued_every: for forecasts made in blocks: day, week, month, quarter, year or a number.
    shift: the forecasts are for so many periods after their dates.
    where: keep only these rows, as in `{"location": "US", "horizon": [1, 2]}`.
    frequency: what a horizon counts: hour, day, trading_day, week, month, quarter or year.
    release: of outcomes with vintages: "first", a number, or "latest" (the default).
    aggregate: how finer outcomes make one period: mean, sum or last.
    transform: for forecasts and outcomes alike, each within one vintage: difference, growth,
        log_growth, annualised_growth, yearly_growth or log. Growth is in per cent.
    outcome_transform: the same, or negate or square, for the outcomes alone.
    date_order, decimal, encoding, sheet, timezone: settle what the spelling of a file leaves open.

    >>> import forecheck as fc, pandas as pd
    >>> table = pd.DataFrame({"quarter": ["2020Q1", "2020Q2"], "q05": [0.1, 0.4], "q95": [2, 3]})
    >>> forecasts = fc.read_forecasts(table.assign(actual=[1.2, 0.3]), horizon=2)
    >>> forecasts.levels, forecasts.horizons, forecasts.timeline.frequency
    ((0.05, 0.95), (2,), 'quarter')
    >>> print(forecasts.notes[1])
    Columns: target date 'quarter'; outcome 'actual'; forecasts 'q05', 'q95' (by level).
    """
    given = {name: value for name, value in locals().items() if name not in ("source", "observed")}
    return read(source, observed, checked(**given)).forecasts
