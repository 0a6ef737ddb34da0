"""Which rows and columns of an outcome file belong to which series of the forecasts."""

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.readers.messages import listing, quote
from forecheck.readers.names import folded, key
from forecheck.readers.options import hint
from forecheck.readers.outcomes.series_table import SeriesTable


def _code(label: str) -> str:
    """A spreadsheet turns the code `06` into 6."""
    return (label.lstrip("0") or "0") if label.isdigit() else key(folded(label))


def match(data: SeriesTable, series: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame, list[str]]:
    """For each series a number, the observations under those numbers, and the columns read.

    Series that the file cannot tell apart get the same number.
    """
    table, ours = data.table, series.map(_code)
    theirs = {column: table.labels(column).map(_code).astype("str") for column in _keys(data, ours)}
    shared: dict[str, str] = {}
    for label in ours:
        # A label that follows from others, like a location's name, adds only ways to miss.
        if shared and _follows(ours, label, list(shared)):
            continue
        found = [column for column in theirs if key(column) == key(label)]
        found = found or [column for column in theirs if theirs[column].isin(ours[label]).any()]
        if found and not theirs[found[0]].isin(ours[label]).any():
            raise ForecheckError(
                f"{table.name}, column {quote(found[0])}: it has "
                f"{listing(table.labels(found[0]).unique(), 4)}, and the forecasts are for "
                f"{listing(series[label].unique(), 4)}."
            )
        if found:
            shared[label] = found[0]

    measured = _measured(data, ours.drop(columns=list(shared)))
    targets = ours[list(shared)].assign(**{"(column)": measured})
    numbers = targets.groupby(list(targets), dropna=False).ngroup()
    parts = []
    for name, group in targets.assign(**{"(number)": numbers}).groupby("(column)"):
        group = group.drop_duplicates()
        places = np.zeros(len(table.cells), int)
        if shared:
            rows = pd.MultiIndex.from_arrays([theirs[column] for column in shared.values()])
            places = pd.MultiIndex.from_frame(group[list(shared)]).get_indexer(rows)
        if (places >= 0).any():
            parts.append(
                data.long(name, np.where(places < 0, -1, group["(number)"].to_numpy()[places]))
            )
    if not parts:
        raise ForecheckError(f"{table.name} has no row for any series of the forecasts.")
    if shared:
        table.notes.add(
            f"Outcomes were matched by date and {listing(shared.values())}.", "outcomes_matched"
        )
    return numbers, pd.concat(parts, ignore_index=True), list(measured.dropna().unique())


def _follows(labels: pd.DataFrame, label: str, others: list[str]) -> bool:
    return labels[label].nunique() > 1 and labels.groupby(others)[label].nunique().max() == 1


def _keys(data: SeriesTable, ours: pd.DataFrame) -> list[str]:
    """The labels, and any column of codes that has the name of one of ours."""
    for name in [name for name in data.values if key(name) in map(key, ours)]:
        if len(data.values) > 1:
            data.labels.append(name)
            del data.values[name]
    return data.labels


def _measured(data: SeriesTable, ours: pd.DataFrame) -> pd.Series:
    """The column of outcomes for each series; missing where a wide file has none for it."""
    table = data.table
    asked = [v for k, v in table.options["columns"].items() if key(k) in ("observed", "outcome")]
    asked = [data.chosen["observed"]] if data.chosen.get("observed") else asked
    names = data.named(asked[0], "columns") if asked else list(data.values)
    prices = [name for name in data.closing_prices() if name in names]
    titles = {_code(name): name for name in names}
    titles |= {_code(name.split()[-1]): name for name in prices}  # by ticker
    for label in ours:
        if ours[label].isin(titles).any():
            return ours[label].map(titles)
    if len(names) > 1:
        usual = table.by_name("observed", names) or next(
            (n for n in names if key(n) == "value"), None
        )
        names = prices or ([usual] if usual else names)
    if len(names) > 1:
        raise ForecheckError(
            f"{table.name}: any of {listing(names)} could be the outcome. "
            f"Name it with {hint('outcome_columns', 'observed=NAME')}.",
            option="columns",
        )
    return pd.Series(names[0], index=ours.index)
