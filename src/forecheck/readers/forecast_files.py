"""A user's forecasts, from a file, a folder or a frame."""

from collections.abc import Mapping, Sequence

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts
from forecheck.readers import selection
from forecheck.readers.conflicts import locate_fault
from forecheck.readers.description import describe_reading
from forecheck.readers.files.loading import Source, load
from forecheck.readers.layouts.registry import SUBFOLDERS, accompanying_outcomes, recognise
from forecheck.readers.layouts.roles import assign_roles, compare_with_outcomes
from forecheck.readers.long_form import lengthen, with_forecasts
from forecheck.readers.messages import Notes
from forecheck.readers.options import checked
from forecheck.readers.outcomes.joining import with_outcomes
from forecheck.readers.outcomes.releases import release_number
from forecheck.readers.outcomes.series_table import SeriesTable
from forecheck.readers.timing import place_in_time

Pairs = Mapping[str, object] | Sequence[str] | str | None


def read_forecasts(
    source: Source,
    observed: Source | None = None,
    *,
    columns: Pairs = None,
    level: float | str | None = None,
    horizon: int | str | None = None,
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
) -> Forecasts:
    """Read forecasts from CSV, TSV, Parquet, Excel, a folder of such files, or a frame.

    A frame is pandas' or polars', or an array or dataset of xarray. One that came from
    `Forecasts.to_frame` keeps its timeline, also through Parquet.

    The table may be long, or wide by level, horizon or model, and needs two of origin, target
    date and horizon. The layouts of hubverse, scoringutils, Nixtla, the Bank of England and the
    Survey of Professional Forecasters are recognised. `observed` is a second file or frame with
    the outcomes. The result's `notes` say how it was read and what was left out; whatever is
    ambiguous raises a ForecheckError that names the option to set.

    columns: a column for any of the roles date, origin, horizon, level, forecast, observed,
        series and model, as in `{"observed": "r_t"}`.
    level, horizon: for a file that has none.
    where: keep only these rows, as in `{"location": "US", "horizon": [1, 2]}`.
    frequency: what a horizon counts: hour, day, trading_day, week, month, quarter or year.
    release: of outcomes with vintages: "first", a number, or "latest" (the default).
    aggregate: how finer outcomes make one period: mean, sum or last.
    transform: for forecasts and outcomes alike, each within one vintage: difference, growth,
        log_growth, annualised_growth, yearly_growth or log. Growth is in per cent.
    outcome_transform: the same, or negate, for the outcomes alone.
    date_order, decimal, encoding, sheet: settle what the spelling of a file leaves open.

    >>> import forecheck as fc, pandas as pd
    >>> table = pd.DataFrame({"quarter": ["2020Q1", "2020Q2"], "q05": [0.1, 0.4], "q95": [2, 3]})
    >>> forecasts = fc.read_forecasts(table.assign(actual=[1.2, 0.3]), horizon=2)
    >>> forecasts.levels, forecasts.horizons, forecasts.timeline.frequency
    ((0.05, 0.95), (2,), 'quarter')
    >>> print(forecasts.notes[1])
    Columns: target date 'quarter'; outcome 'actual'; forecasts 'q05', 'q95' (by level).
    """
    options = checked(
        columns=columns,
        level=level,
        horizon=horizon,
        where=where,
        frequency=frequency,
        release=release,
        aggregate=aggregate,
        transform=transform,
        outcome_transform=outcome_transform,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    if transform and outcome_transform:
        raise ForecheckError(
            "Set transform or outcome_transform, not both.", option="outcome_transform"
        )
    observed = accompanying_outcomes(source) if observed is None else observed
    if observed is None and (aggregate or release_number(options["release"])):
        message = "release and aggregate are for a second file, with the outcomes."
        raise ForecheckError(message, option="aggregate" if aggregate else "release")

    notes = Notes()
    table = load(source, options, notes, "forecasts", observed, SUBFOLDERS)
    table, conditions = selection.select_rows(table, options["where"])
    data = None
    if observed is not None:
        second = load(observed, options | {"sheet": options["sheet"][::-1]}, notes, "outcomes")
        second, conditions = selection.select_rows(second, conditions)
        data = SeriesTable(second)
    selection.require_known(conditions, table)

    layout = recognise(table)
    table = assign_roles(table, layout, outcomes_apart=data is not None)
    if data:
        compare_with_outcomes(layout, data.values)
    table = with_forecasts(table, layout)
    rows, series = lengthen(table, layout)
    timing = place_in_time(rows, table, layout, data)
    rows = with_outcomes(rows, series, table, layout, timing, data)
    rows = selection.select_forecasts(rows, conditions, table)

    if "model" in layout.roles:  # so that the order of the rows does not matter
        rows = rows.sort_values("model", kind="stable")
    rows.attrs["timeline"] = timing.saved
    try:
        forecasts = Forecasts(rows, frequency=timing.frequency)
    except ForecheckError as error:
        raise locate_fault(rows, table, layout) or error from None
    if "origin" not in rows:  # Then only the timeline can say what was known.
        notes.extend(forecasts.timeline.notes)
    forecasts.notes = describe_reading(forecasts, table, layout, timing.calendar)
    return forecasts
