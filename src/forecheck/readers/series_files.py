"""Series by date, from the files that FRED, ALFRED, Yahoo and central banks hand out."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from forecheck.core.calendar import Calendar, show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts
from forecheck.core.notes import Note
from forecheck.readers.files.loading import Source, load
from forecheck.readers.messages import Notes, listing, quote
from forecheck.readers.options import FILE_OPTIONS, checked, hint
from forecheck.readers.outcomes.regressors import on_periods, period_dates
from forecheck.readers.outcomes.releases import released
from forecheck.readers.outcomes.series_table import SeriesTable
from forecheck.readers.outcomes.transforms import chosen_transform
from forecheck.readers.parsing.dates import years_as_dates
from forecheck.readers.parsing.zones import on_clock
from forecheck.readers.time.periods import calendar_of


def read_series(
    source: Source,
    *,
    columns: str | Sequence[str] | None = None,
    transform: str | None = None,
    release: str | int | None = None,
    **file_options: str | Sequence[str] | None,
) -> pd.DataFrame:
    """One column for each series, indexed by date, with NaN where a value is missing.

    `attrs["notes"]` says how the file was read. `file_options` are those of `read_forecasts`:
    `date_order`, `decimal`, `encoding`, `sheet` and `timezone`. So are `transform` and `release`.

    >>> import forecheck as fc, pandas as pd
    >>> table = pd.DataFrame({"DATE": ["2020M01", "2020M02", "2020M03"], "CPI": [200, 202, None]})
    >>> fc.read_series(table, transform="growth")["CPI"].round(1).tolist()
    [nan, 1.0, nan]
    """
    data = _open(
        source,
        "series",
        file_options,
        transform=transform,
        release=release,
        regressor_columns=columns,
    )
    options, change = data.table.options, chosen_transform(transform=transform)
    series = {}
    for name, rows in _each_series(
        data, options["regressor_columns"] or list(data.values), "columns"
    ):
        own = calendar_of(rows["date"])
        rows = rows.assign(period=own.number(pd.Index(rows["date"])))
        rows = change.of(rows, own) if change else rows
        rows = released(rows, options["release"], data.table.name, data.table.notes)
        series[name] = rows.set_index("date")["value"]
    frame = pd.DataFrame(series, index=data.dates.unique().sort_values().rename("date"))
    frame.attrs["notes"] = tuple(data.table.notes)
    return frame


def read_regressors(
    source: Source,
    forecasts: Forecasts,
    *,
    regressor_columns: str | Sequence[str] | None = None,
    regressor_transform: str | None = None,
    **file_options: str | Sequence[str] | None,
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """Regressors with one row for each period of the forecasts, and notes on how they were made.

    A row holds nothing from after its period: finer data is averaged over the period, and
    coarser data gives its last complete period. Of a file with vintages, it holds the newest values
    that had been published by the period's end.

    >>> import forecheck as fc, pandas as pd
    >>> forecasts = fc.Forecasts.from_arrays([1, 2], [1.5, 1.5], dates=["2020-04-01", "2020-07-01"])
    >>> rate = pd.Series(range(9), pd.date_range("2020", periods=9, freq="MS"), name="rate")
    >>> regressors, notes = fc.read_regressors(rate, forecasts)
    >>> regressors["rate"].dropna().tolist(), notes[1]
    ([1.0, 4.0, 7.0], 'Regressors in months were averaged over complete quarters.')
    """
    data = _open(
        source,
        "regressors",
        file_options,
        regressor_columns=regressor_columns,
        regressor_transform=regressor_transform,
    )
    transform = chosen_transform(regressor_transform=regressor_transform)
    table, (first, *others) = forecasts.to_frame(), forecasts.timeline.calendars.values()
    calendar = first.joined(others)
    counts = table["date"].dtype.kind != "M"
    if counts and isinstance(data.dates, pd.DatetimeIndex):
        years = [name for name in ("date", "origin") if name in table]
        table = table.assign(
            **{n: years_as_dates(pd.Index(table[n]), "the forecasts") for n in years}
        )
        calendar = Calendar(pd.Index(table["date"]))
    elif not counts:
        data.dates = years_as_dates(data.dates, data.table.name)
    if data.table.zones and any(note.code == "local_clock" for note in forecasts.notes):
        data.dates = on_clock(data.dates, data.table.options["timezone"] or "UTC")
    grid = period_dates(table, calendar, data.dates)

    names = data.table.options["regressor_columns"] or data.closing_prices() or list(data.values)
    frame = pd.DataFrame(
        {
            name: on_periods(rows, calendar, grid, transform, data)
            for name, rows in _each_series(data, names, "regressor_columns")
        },
        index=grid.rename("date"),
    )
    if empty := [name for name in frame if frame[name].isna().all()]:
        raise ForecheckError(
            f"{data.table.name} has no value of {quote(empty[0])} for the forecasts from "
            f"{show_date(calendar.dates[0])} to {show_date(calendar.dates[-1])}. Pick other "
            f"columns with {hint('regressor_columns')}.",
            option="regressor_columns",
        )
    if counts and isinstance(grid, pd.DatetimeIndex):
        frame.index = pd.Index(grid.year, dtype="int64", name="date")
    taken = f", as {transform.meaning}" if transform else ""
    chosen = Note(
        f"The regressors are {listing(frame)} of {data.table.mention}{taken}.", "regressors"
    )
    return frame, (chosen, *data.table.notes)


def _open(
    source: Source, what: str, file_options: Mapping[str, object], **others: object
) -> SeriesTable:
    if unknown := file_options.keys() - {option.name for option in FILE_OPTIONS}:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    options = checked(**file_options, **others)
    options["sheet"].reverse()
    return SeriesTable(load(source, options, Notes(), what))


def _each_series(
    data: SeriesTable, names: list[str], option: str
) -> Iterator[tuple[str, pd.DataFrame]]:
    """A wide table has a series in each column, a long one under each label."""
    table = data.table
    labels = pd.DataFrame(
        {c: table.labels(c) for c in data.labels if table.labels(c).nunique() > 1}
    )
    if labels.empty or not data.dates.has_duplicates:
        for name in data.named(names, option):
            yield name, data.long(name, 0)
        return
    codes, titles = pd.factorize(labels.astype("str").apply(" / ".join, axis=1))
    wanted = [part for name in names for part in name.split(",") if part in titles]
    measured = list(data.values) if wanted else data.named(names, option)
    for name in measured:
        for code, rows in data.long(name, codes).groupby("series"):
            if not wanted or titles[code] in wanted:
                yield titles[code] + (f" / {name}" if len(measured) > 1 else ""), rows
