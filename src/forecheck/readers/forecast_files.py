"""A user's forecasts, from a file, a folder or a frame."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts
from forecheck.readers import layouts, outcomes, plausibility, selection, timing, transforms
from forecheck.readers.account import describe_reading, locate_fault
from forecheck.readers.dates import years_as_dates
from forecheck.readers.long_form import lengthen, model_of_file, series_names, with_forecasts
from forecheck.readers.observations import SeriesTable
from forecheck.readers.options import checked, hint
from forecheck.readers.tables import SUFFIXES, Table, load
from forecheck.readers.words import folded

Pairs = Mapping[str, Any] | Sequence[str] | str | None


def read_forecasts(
    source: Any,
    observed: Any = None,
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
        raise ForecheckError("Set transform or outcome_transform, not both.")
    observed = _outcomes_of_hub(source) if observed is None else observed
    if observed is None and (aggregate or transforms.release_number(options["release"])):
        raise ForecheckError("release and aggregate are for a second file, with the outcomes.")

    notes: list[str] = []
    table = load(source, options, notes, "forecasts", skip=observed)
    table, conditions = selection.select_rows(table, options["where"])
    data = None
    if observed is not None:
        second = load(observed, options | {"sheet": options["sheet"][::-1]}, notes, "outcomes")
        second, conditions = selection.select_rows(second, conditions)
        data = SeriesTable(second)
    selection.require_known(conditions, table)

    table, layout = layouts.recognise(table, outcomes_apart=data is not None)
    if data:
        layouts.compare_with_outcomes(layout, data.values)
    table = with_forecasts(table, layout)
    rows, series = lengthen(table, layout)
    if layout.kind == layouts.HUB and "model" not in layout.roles and Path(table.name).is_file():
        rows["model"] = model_of_file(Path(Path(table.name).name))
    calendar = _place_in_time(rows, table, layout, data)
    rows = _with_outcomes(rows, series, table, layout, calendar, data)
    rows = selection.select_forecasts(rows, conditions, table)

    if "model" in layout.roles:  # so that the order of the rows does not matter
        rows = rows.sort_values("model", kind="stable")
    try:
        forecasts = Forecasts(rows)
    except ForecheckError as error:
        raise locate_fault(rows, table, layout) or error from None
    forecasts.notes = describe_reading(forecasts, table, layout, calendar)
    return forecasts


def _outcomes_of_hub(source: Any) -> Path | None:
    """A hub's own file of outcomes, where `source` is the hub and there is no doubt."""
    if not isinstance(source, str | os.PathLike) or not os.path.isdir(Path(source, "model-output")):  # noqa: PTH112
        return None
    for pattern in (
        "target-data/time-series.*",
        "target-data/oracle-output.*",
        "target-data/*",
        "target*",
    ):
        found = [path for path in Path(source).glob(pattern) if path.suffix.lower() in SUFFIXES]
        if len(found) == 1:
            return found[0]
    return None


def _place_in_time(
    rows: pd.DataFrame, table: Table, layout: layouts.Layout, data: SeriesTable | None
) -> Calendar:
    survey = layout.kind == layouts.SURVEY
    given = [name for name in ("date", "origin") if name in rows]
    if data and isinstance(data.dates, pd.DatetimeIndex):
        for name in given:
            rows[name] = years_as_dates(pd.Index(rows[name]), table.name)
    elif data and any(rows[name].dtype.kind == "M" for name in given):
        data.dates = years_as_dates(data.dates, data.table.name)
    column = table.find("frequency") if layout.kind == layouts.BANK else None
    if column and len(mixed := table.labels(column).map(folded).unique()) > 1:
        choice = hint("where", f"{column}={mixed[0].upper()}")
        raise ForecheckError(f"{table.name} mixes frequencies. Pick one with {choice}.")
    frequency = "quarter" if survey else table.options["frequency"]
    paths = len({value.horizon for value in layout.values}) > 1
    if paths and "date" in rows:
        table.notes.append(
            "The date of a row was read as the target of all its forecasts; if they were made "
            f"on that date, set {hint('columns', 'origin=NAME')}."
        )
    at_origin = paths and "date" not in rows and "observed" in layout.roles
    beside = rows["observed"]
    if at_origin:
        rows["observed"] = np.nan
    calendar = timing.complete(rows, table, data.dates if data else None, frequency)
    if at_origin:
        rows["observed"] = timing.outcomes_from_origins(rows, beside, calendar)
        table.notes.append("The outcome in a row was read as that of its origin's period.")
    if "origin" in rows:  # The survey closes in the middle of its quarter.
        rows["made"] = rows["origin"] + pd.Timedelta(days=46) if survey else rows["origin"]
    timing.settle_origins(rows, table, calendar, survey or layout.kind == layouts.BANK)
    return calendar


def _with_outcomes(
    rows: pd.DataFrame,
    series: pd.DataFrame,
    table: Table,
    layout: layouts.Layout,
    calendar: Calendar,
    data: SeriesTable | None,
) -> pd.DataFrame:
    """The rows with their outcomes, transformed as asked, and with the series by name."""
    options, notes = table.options, table.notes
    transform = options["transform"] or options["outcome_transform"]
    transform = None if transform == "none" else transform
    survey = layout.kind == layouts.SURVEY
    history = None
    signed = bool(table.in_percent - {value.name for value in layout.values})
    if data:
        aggregate = options["aggregate"] or ("mean" if survey else None)
        history = outcomes.history_in_file(data, series, calendar, aggregate)
        rows["observed"] = outcomes.observe(rows, history, transform, table)
        rows = outcomes.only_matched_targets(rows, series, history, notes)
        signed = bool(data.table.in_percent)
    elif transform in transforms.POINTWISE:
        values = rows["observed"].to_numpy()
        rows["observed"] = transforms.apply(transform, values, values, calendar)
    elif transform and rows["observed"].notna().any():
        history = outcomes.own_history(rows, table, calendar)
        rows["observed"] = outcomes.observe(rows, history, transform, table)

    if signed != any(value.name in table.in_percent for value in layout.values):
        plausibility.align_percent(rows, "observed" if signed else "forecast", notes)
    if options["transform"]:
        revised = survey or layout.kind == layouts.BANK
        rows = outcomes.transform_forecasts(rows, history, calendar, table, revised)
    if transform:
        what = "Forecasts and outcomes" if options["transform"] else "Outcomes"
        notes.append(f"{what} were turned into {transforms.MEANING[transform]}.")

    names = series_names(series.loc[np.sort(rows["series"].unique())])
    if history and transform in (None, "log", "difference"):
        plausibility.warn_of_rebasing(history, names, notes)
    rows = rows.assign(series=names.array.take(names.index.get_indexer(rows["series"])))
    strict = data.table.name if data and options["outcome_transform"] != "none" else None
    plausibility.compare_units(rows, strict, notes)
    if layout.kind == layouts.PLAIN and rows["level"].isna().all():
        plausibility.warn_of_quantiles(rows, notes)
    return rows
