"""Forecasts joined with their outcomes, both transformed as asked."""

import numpy as np
import pandas as pd

from forecheck.readers.doubts import units
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.long_form import series_names
from forecheck.readers.outcomes.outcomes import (
    observe,
    only_matched_targets,
    outcomes_beside,
    outcomes_in_file,
)
from forecheck.readers.outcomes.paths import transform_forecasts
from forecheck.readers.outcomes.series_table import SeriesTable
from forecheck.readers.outcomes.transforms import chosen_transform
from forecheck.readers.time.timing import Timing


def with_outcomes(
    rows: pd.DataFrame,
    series: pd.DataFrame,
    table: CellTable,
    layout: Layout,
    timing: Timing,
    data: SeriesTable | None,
) -> pd.DataFrame:
    """The rows with their outcomes, transformed as asked, and with the series by name."""
    options, notes, calendar = table.options, table.notes, timing.calendar
    transform = chosen_transform(
        transform=options["transform"], outcome_transform=options["outcome_transform"]
    )
    outcomes = None
    signed = bool(table.in_percent - {value.name for value in layout.values})
    if data:
        aggregate = options["aggregate"] or layout.aggregate
        outcomes = outcomes_in_file(data, series, calendar, aggregate)
        rows["observed"] = observe(rows, outcomes, transform, table)
        rows = only_matched_targets(rows, series, outcomes, notes)
        layout.outcomes = outcomes.mention
        signed = bool(data.table.in_percent)
    elif transform and transform.pointwise:
        values = rows["observed"].to_numpy()
        rows["observed"] = transform.apply(values, values, calendar)
    elif transform and rows["observed"].notna().any():
        outcomes = outcomes_beside(rows, table, calendar, transform)
        rows["observed"] = observe(rows, outcomes, transform, table)

    if signed != any(value.name in table.in_percent for value in layout.values):
        units.align_percent(rows, "observed" if signed else "forecast", notes)
    if transform and options["transform"]:
        rows = transform_forecasts(
            rows, series, outcomes, transform, timing, table, layout.real_time
        )
    if transform:
        what = "Forecasts and outcomes" if options["transform"] else "Outcomes"
        notes.assume(f"{what} were turned into {transform.meaning}.", "transformed")

    names = series_names(series.loc[np.sort(rows["series"].unique())])
    if outcomes and (not transform or transform.name in ("log", "difference")):
        units.warn_of_rebasing(outcomes, names, notes)
    rows = rows.assign(series=names.array.take(names.index.get_indexer(rows["series"])))
    strict = data.table.name if data and options["outcome_transform"] != "none" else None
    units.compare_units(rows, strict, notes)
    return rows
