"""What a column is, going by its cells where its name does not say."""

import numpy as np
import pandas as pd

from forecheck.readers.files.cell_table import UNNAMED, CellTable
from forecheck.readers.messages import Question, listing
from forecheck.readers.names import key
from forecheck.readers.options import advice
from forecheck.readers.parsing.dates import counts_years, looks_like_dates, quiet_dates
from forecheck.readers.parsing.numbers import glance
from forecheck.readers.parsing.value_columns import POINT


def holds_levels(table: CellTable, column: str) -> bool:
    """A column `q` can as well hold the quantiles themselves."""
    values = glance(table, column)
    if values is None:
        return True
    values = values[~np.isnan(values)]
    return values.min() >= 0 and (values.max() <= 1 or len(np.unique(values)) <= len(values) / 5)


def date_columns(
    table: CellTable, free: list[str], with_origin: bool
) -> tuple[dict[str, str], bool]:
    """The target date and perhaps the origin, and whether the targets are whole years."""
    years = [column for column in free if counts_years(table, column)]
    dated = [column for column in free if looks_like_dates(table, column)]
    if not (found := dated + years if with_origin and len(dated) < 2 else dated or years):
        counters = [c for c in free if c != UNNAMED and _counts_rows(table, c)]
        return ({"date": counters[0]} if counters else {}), False
    if len(found) > 1 and dated and years and _is_year_of(table, years[0], dated[0]):
        found = dated
    if len(found) > 1:
        found.sort(key=lambda column: _middle(table, column), reverse=True)
    roles = dict(zip(("date", "origin"), found, strict=False))
    if len(found) > 2 or (len(found) == 2 and (found[0] not in years or not with_origin)):
        answer = {"columns": roles if with_origin else {"date": found[0]}}
        raise Question(
            f"{table.name}: any of {listing(found)} could be the target date. If it is the "
            f"latest, set {advice(answer)}.",
            answer,
        )
    return roles, found[0] in years and quiet_dates(table, found[0]).dtype.kind == "i"


def _years(table: CellTable, column: str) -> np.ndarray:
    dates = quiet_dates(table, column)
    if isinstance(dates, pd.DatetimeIndex):
        return dates.to_numpy().astype("M8[m]").astype(float) / (365.25 * 24 * 60) + 1970
    return dates.to_numpy() + 0.999


def _middle(table: CellTable, column: str) -> float:
    return float(_years(table, column).mean())


def _is_year_of(table: CellTable, years: str, dates: str) -> bool:
    return bool((abs(_years(table, years) - 0.5 - _years(table, dates)) < 0.8).all())


def _counts_rows(table: CellTable, column: str) -> bool:
    """Whole numbers that rise by a few fixed steps, as 1, 2, 3 and 202011, 202012, 202101 do."""
    values = glance(table, column)
    if values is None or len(values) < 10 or (values % 1 != 0).any() or key(column) in POINT:
        return False
    steps = np.unique(np.diff(values))
    return bool(steps[0] > 0 and len(steps) <= (5 if values[0] > 1e5 and len(values) > 30 else 1))


def likeliest_outcome(table: CellTable, candidates: list[str], forecasts: list[str]) -> str:
    """For a message to suggest: it lies among the `forecasts`, or else no other explains it."""
    found = {name: glance(table, name) for name in (*candidates, *forecasts)}
    frame = pd.DataFrame({name: values for name, values in found.items() if values is not None})
    frame = frame.dropna().iloc[:5000]
    names = [name for name in candidates if name in frame and frame[name].nunique() > 1]
    if len(names) < 2:
        return (names or candidates)[0]
    if known := [name for name in forecasts if name in frame]:
        distance = frame[names].sub(frame[known].median(axis=1), axis=0).abs().mean()
        return str(distance.index[distance <= 1.5 * distance.min()][0])
    centred = frame[names] - frame[names].mean()
    if len(names) == 2:  # Forecasts move more smoothly than what they forecast.
        return str(centred.diff().abs().mean().idxmax())
    covariance = np.cov(centred, rowvar=False)
    precision = np.linalg.inv(covariance + 1e-9 * np.diag(covariance.diagonal()))
    return names[int(precision.diagonal().argmin())]
