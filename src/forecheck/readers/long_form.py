"""From a table whose layout is known to one row for each forecast."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import DEFAULT_MODEL, DEFAULT_SERIES, Kind
from forecheck.core.phrases import counted
from forecheck.readers.files import limits
from forecheck.readers.files.cell_table import UNNAMED, CellTable
from forecheck.readers.layouts.distributions import values_of
from forecheck.readers.layouts.intervals import widths_in
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.layouts.registry import SUBFOLDERS
from forecheck.readers.messages import Notes, listing, quote
from forecheck.readers.names import folded, key
from forecheck.readers.parsing.dates import read_dates, read_split_dates
from forecheck.readers.parsing.horizons import read_horizons
from forecheck.readers.parsing.numbers import glance, is_numeric, missing, read_numbers
from forecheck.readers.parsing.value_columns import ValueColumn

_ROUNDING = 1e-6  # Single precision moves a level by up to 3e-8, six printed digits by 5e-7.


def with_forecasts(table: CellTable, layout: Layout) -> CellTable:
    """Without the rows that hold no forecast.

    A long table keeps those that say what is missing, so that a test can count them.
    """
    table = _without_extremes(table, layout.roles.get("level"))
    empty = np.all([missing(table, value.name) for value in layout.values], axis=0)
    if empty.all():
        names = listing(value.name for value in layout.values)
        raise ForecheckError(f"{table.name} has no forecasts: every cell of {names} is missing.")
    if empty.any() and layout.homemade and len(layout.values) == 1:
        keys = [column for role, column in layout.roles.items() if role != "observed"]
        blank = [table.labels(column).eq("") | missing(table, column) for column in keys]
        blank += [table.labels(column).eq("") for column in layout.series]
        empty &= np.any(blank, axis=0) if blank else True
    return table.keep(~empty, "without a forecast")


def _without_extremes(table: CellTable, column: str | None) -> CellTable:
    levels = glance(table, column) if column and key(column) != "percentile" else None
    if column and levels is None:
        levels = pd.to_numeric(table.labels(column).astype("str"), errors="coerce").to_numpy()
    if levels is None or (levels > 1).any() or not ((levels > 0) & (levels < 1)).any():
        return table
    return table.keep(~np.isin(levels, (0, 1)), "for the minimum or maximum (levels 0 and 1)")


def lengthen(table: CellTable, layout: Layout) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The forecasts, and the labels of each series.

    In the first, `row` is the table's row and `series` a row of the second.
    """
    limits.require_rows(f"{table.name}, in long form,", len(table.cells) * len(layout.values))
    rows = _of_rows(table, layout)
    labels = _series_labels(table, layout, rows)
    rows["series"] = _groups(labels)
    if len(table.files) > 1 and "model" not in rows:
        _name_by_file(table, layout, rows, labels)
    elif layout.files_are_models and "model" not in rows and Path(table.name).is_file():
        rows["model"] = _model_of_file(Path(Path(table.name).name))
    if not layout.dated:
        cell = [
            name
            for name in ("model", "series", "horizon", "level", "width", "sample")
            if name in rows
        ]
        rows["date"] = rows.groupby(_groups(rows[cell])).cumcount()
        table.notes.assume("There are no dates, so the rows are in time order.", "row_order")
    series = labels.groupby(rows["series"].to_numpy()).first().astype("str")
    variables = list(dict.fromkeys(value.series for value in layout.values))
    if any(variables):
        series = pd.DataFrame({"variable": variables})

    parts = []
    for value in layout.values:
        part = rows.assign(forecast=_finite(table, value, rows))
        if "model" not in rows:
            part["model"] = value.model or DEFAULT_MODEL
        elif value.model:
            part["model"] = _as_text(part["model"]) + f" / {value.model}"
        if value.horizon is not None:
            part["horizon"] = value.horizon
        if value.kind:
            part["kind"], part["level"] = _kinds(value.kind, len(part)), value.level
        if value.sample is not None:
            part["sample"], part["level"] = value.sample, np.nan
        if value.shortfall:
            tails = pd.Series(read_numbers(table, value.shortfall), rows.index)
            part["shortfall"] = tails.where(part["kind"] == Kind.QUANTILE)
        if value.side:
            part["level"] = 0.5 + value.side * part["width"] / 2
        elif "width" in part:  # The centre is repeated with each width.
            part = part[~part.drop(columns=["row", "width"]).duplicated()]
        if value.series:
            part["series"] = variables.index(value.series)
        if value.observed:
            part["observed"] = pd.Series(read_numbers(table, value.observed), rows.index)
        parts.append(part)
    forecasts = pd.concat(parts, ignore_index=True).drop(columns="width", errors="ignore")
    forecasts = _without_infinite_bounds(forecasts, table)
    forecasts["model"] = _as_text(forecasts["model"])
    forecasts["level"] = _distinct_levels(forecasts["level"].to_numpy(), table.notes)
    _require_one_unit(table, layout)
    return _without_empty_cells(forecasts, len(parts) > 1, table.notes), series


def series_names(series: pd.DataFrame) -> pd.Series:
    """Join the labels that tell the series apart."""
    telling = _refining(series) or list(series)
    if not telling:
        return pd.Series(DEFAULT_SERIES, index=series.index)
    return pd.Series(map(" / ".join, series[telling].to_numpy()), series.index)


def _as_text(names: pd.Series) -> pd.Series:
    if not isinstance(names.dtype, pd.CategoricalDtype):
        return names.astype("str")
    return pd.Series(names.cat.categories.astype("str").array.take(names.cat.codes), names.index)


def _of_rows(table: CellTable, layout: Layout) -> pd.DataFrame:
    """What holds for a whole row of the table."""
    roles, options = layout.roles, table.options
    rows = pd.DataFrame({"row": table.cells.index}, index=table.cells.index)
    if layout.split_date:
        rows[layout.split_role] = read_split_dates(table, layout.split_date)
    if "date" in roles:
        rows["date"] = read_dates(table, roles["date"])
    if "origin" in roles:
        utc = None  # Origins must be on the clock of the target dates.
        if "date" in rows and rows["date"].dtype.kind == "M":
            utc = rows["date"].nunique() > rows["date"].dt.normalize().nunique()
        rows["origin"] = read_dates(table, roles["origin"], utc=utc)
    if "horizon" in roles:
        rows["horizon"], layout.horizon_unit = read_horizons(table, roles["horizon"])
    elif options["horizon"] is not None:
        rows["horizon"] = options["horizon"]
    rows["kind"], rows["level"] = _kinds_and_levels(table, roles.get("level"))
    rows["observed"] = read_numbers(table, roles["observed"]) if "observed" in roles else np.nan
    if "sample" in roles:
        rows["sample"] = _sample_numbers(table, roles["sample"], optional="level" in roles)
        rows["kind"] = rows["kind"].mask(rows["sample"].notna(), Kind.SAMPLE.value)
    if "width" in roles:
        rows["width"] = widths_in(table, roles["width"])
    if "model" in roles:
        rows["model"] = _filled_labels(table, roles["model"])
    return rows


def _finite(table: CellTable, value: ValueColumn, rows: pd.DataFrame) -> np.ndarray:
    """But for a lower bound of minus infinity, and an upper one of infinity."""
    levels = np.broadcast_to(
        value.level or (0.5 + value.side / 4 if value.side else rows["level"]), len(rows)
    )
    bounds = not value.kind and bool((rows["kind"] == Kind.QUANTILE).any())
    values = read_numbers(table, value.name, infinite=True) if bounds else values_of(table, value)
    if (bad := np.isinf(values) & (np.sign(values) != np.sign(levels - 0.5))).any():
        table.refuse(bad, value.name, "is infinite")
    return values


def _without_infinite_bounds(forecasts: pd.DataFrame, table: CellTable) -> pd.DataFrame:
    """The forecaster chose them before the outcome, so the others should still be calibrated."""
    if not (endless := np.isinf(forecasts["forecast"])).any():
        return forecasts
    if endless.all():
        raise ForecheckError(f"{table.name} has only infinite bounds.")
    table.notes.assume(
        f"An infinite bound is no forecast: left out {endless.sum():,} of {len(endless):,}.",
        "infinite_bounds",
    )
    return forecasts[~endless].reset_index(drop=True)


def _sample_numbers(table: CellTable, column: str, *, optional: bool) -> np.ndarray:
    """A hub may name its draws, and has other rows beside them."""
    absent = missing(table, column)
    if absent.any() and not optional:
        table.refuse(absent, column, "is not the number of a draw")
    numbers = glance(table, column)
    return np.where(absent, np.nan, table.labels(column).cat.codes if numbers is None else numbers)


def _kinds(kind: Kind, count: int) -> pd.Categorical:
    return pd.Categorical([kind.value], [kind.value for kind in Kind]).repeat(count)


def _kinds_and_levels(table: CellTable, column: str | None) -> tuple[pd.Categorical, ArrayLike]:
    """A file marks a mean by a word or an empty cell for its level. From here on its kind does."""
    if column is None:
        if not (given := table.options["level"]):
            return _kinds(Kind.MEAN, len(table.cells)), np.nan
        if outside := [level for level in given if not 0 < level < 1]:
            raise ForecheckError(
                f"level {outside[0]:g} is outside (0, 1). Write 5% as 0.05.", option="level"
            )
        return _kinds(Kind.QUANTILE, len(table.cells)), given[0]
    labels = table.labels(column).map(str.lower)
    worded = labels.isin(["mean", "point", "median"]).to_numpy()
    levels = np.where(labels == "median", 0.5, np.nan)
    if not worded.all():
        levels[~worded] = read_numbers(table.keep(~worded), column, mixed_percent=True)
    if key(column) == "percentile" and (levels >= 1).any():
        levels = np.where(worded, levels, levels / 100)
    if (bad := (levels <= 0) | (levels >= 1)).any():
        table.refuse(bad, column, "is a level outside (0, 1). Write five per cent as 0.05 or 5%")
    kinds = _kinds(Kind.QUANTILE, len(levels))
    kinds[np.isnan(levels)] = Kind.MEAN.value
    if (
        0 < (points := int((kinds == Kind.MEAN).sum())) < len(levels)
        and "sample" not in table.cells
    ):
        table.notes.add(
            f"Read {counted(points, 'row')} without a level as point forecasts.",
            "rows_without_level",
        )
    return kinds, levels


def _distinct_levels(levels: np.ndarray, notes: Notes) -> np.ndarray:
    codes, values = pd.factorize(levels, sort=True)
    if not len(values):
        return levels
    short = values.round(5)
    merged = np.where((abs(values - short) < _ROUNDING) & (short % 1 != 0), short, values)
    starts = np.diff(merged, prepend=-1) > _ROUNDING
    merged = merged[starts][starts.cumsum() - 1]
    if not starts.all():
        notes.add("Levels that differ by rounding error were read as one level.", "levels_merged")
    return np.where(codes < 0, np.nan, merged[codes])


def _filled_labels(table: CellTable, column: str) -> pd.Series:
    labels = table.labels(column)
    if (labels == "").any():
        table.refuse(labels == "", column, "")
    if labels.cat.categories.map(folded).has_duplicates:
        counts = labels.value_counts().sort_index(key=lambda index: index.astype("str"))
        usual = {folded(name): name for name in counts.sort_values(kind="stable").index}
        table.notes.add(
            f"In column {quote(column)}, names that differ only in case or a full stop are one.",
            "names_merged",
        )
        return labels.map(lambda name: usual[folded(name)]).astype("category")
    return labels


def _groups(columns: pd.DataFrame) -> np.ndarray:
    if columns.columns.empty:
        return np.zeros(len(columns), np.int64)
    return columns.groupby(list(columns), dropna=False, observed=True).ngroup().to_numpy()


def _refining(labels: pd.DataFrame) -> list[str]:
    """The columns that tell apart more than those before them."""
    kept: list[str] = []
    for column in labels:
        if _groups(labels[[*kept, column]]).max() > _groups(labels[kept]).max():
            kept.append(column)
    return kept


def _series_labels(table: CellTable, layout: Layout, rows: pd.DataFrame) -> pd.DataFrame:
    labels = pd.DataFrame({c: _filled_labels(table, c) for c in layout.series}, index=rows.index)
    for column in labels:  # The COVID-19 hubs put the horizon into the target's name.
        if key(column) == "target":
            labels[column] = labels[column].map(lambda name: re.sub(r"^\d+ \w+ ahead ", "", name))
    if not layout.further_labels or "series" in map(key, table.options["columns"]):
        return labels
    # In these layouts any further column, such as an age group, can be part of the target.
    spare = [c for c in layout.unused(table) if c != UNNAMED]
    spare = [c for c in spare if 1 < table.cells[c].nunique() <= len(rows) / 3]
    keys = rows.drop(columns=["row", "observed"])
    if "model" not in rows:
        keys["file"] = table.file_of_row[rows.index]
    for column in sorted(spare, key=lambda c: (is_numeric(table, c), table.cells[c].nunique())):
        before = pd.concat([keys, labels.add_prefix("label ")], axis=1)
        extra = table.labels(column)
        if before.assign(extra=extra).duplicated().sum() < before.duplicated().sum():
            labels[column] = extra
            layout.series.append(column)
    return labels


def _name_by_file(
    table: CellTable, layout: Layout, rows: pd.DataFrame, labels: pd.DataFrame
) -> None:
    """Where a folder's files forecast the same things, their names tell them apart."""
    file = table.file_of_row[rows.index]
    paths = [Path(name).relative_to(table.name) for name in table.files]
    names = [_model_of_file(path) for path in paths]
    if not layout.files_are_models:
        keys = rows.drop(columns=["row", "observed"])
        overlap = keys.duplicated().sum() > keys.assign(file=file).duplicated().sum()
        if not overlap or not all(names) or len(set(names)) == 1:
            return
        outcomes = rows["observed"].groupby(_groups(keys))
        if (outcomes.nunique() > 1)[outcomes.count() > 1].mean() > 0.5:
            labels["file"] = pd.Categorical(names)[file]
            rows["series"] = _groups(labels)
            table.notes.add(
                "The files have different outcomes, so each name is a series.", "files_are_series"
            )
            return
    rows["model"] = pd.Categorical([name or DEFAULT_MODEL for name in names])[file]
    table.notes.add("The models are named after their files.", "files_are_models")


def _model_of_file(path: Path) -> str:
    """`2024-01-06-team-model.csv` is by `team-model`; any other file of a folder by the folder."""
    folders = [part for part in path.parts[:-1] if part not in SUBFOLDERS]
    if folders and not re.search(r"^\d{4}\b", folders[-1]):
        return folders[-1]
    return re.sub(r"[-_ ]*\d{4}-?\d\d-?\d\d[-_ ]*", "", path.stem)


def _require_one_unit(table: CellTable, layout: Layout) -> None:
    names = [value.name for value in layout.values if not missing(table, value.name).all()]
    if 0 < len(signed := [name for name in names if name in table.in_percent]) < len(names):
        raise ForecheckError(
            f"{table.name}: the forecasts in {listing(signed)} have per cent signs and those in "
            f"{listing(name for name in names if name not in signed)} have none. Write all alike."
        )


def _without_empty_cells(forecasts: pd.DataFrame, wide: bool, notes: Notes) -> pd.DataFrame:
    absent = forecasts["forecast"].isna()
    if not absent.any():
        return forecasts
    notes.add(f"Left out {counted(absent.sum(), 'missing forecast')}.", "missing_forecasts")
    if not wide:
        cell = [
            name for name in ("model", "series", "horizon", "kind", "level") if name in forecasts
        ]
        absent = absent.groupby(_groups(forecasts[cell])).transform("all")
    return forecasts[~absent].reset_index(drop=True)
