"""What each vintage said of each month or quarter, transformed within that vintage."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.revisions import as_changes

TRANSFORMS = ("level", "growth", "difference")


@dataclass(frozen=True, eq=False)
class Vintages:
    """Periods are numbered from 1970, and the columns start at the period `first`."""

    name: str
    days: np.ndarray
    first: int
    months: int  # in a period
    published: np.ndarray  # [vintage, period]: whether it had a level
    values: np.ndarray  # [vintage, period]

    @classmethod
    def of(cls, table: pd.DataFrame, name: str, transform: str, months: int | None) -> "Vintages":
        """Finer data is averaged over complete periods. With no `months`, they are the data's."""
        require_choice("transform", transform, TRANSFORMS)
        changes = as_changes(table, f"The table of vintages of {name}")
        place, dates = pd.factorize(changes["date"], sort=True)
        spacing = pd.Series(dates).diff().median()
        if len(dates) < 3 or spacing.days > 40 * (months or 3):
            raise ForecheckError(f"{name} has too few dates for periods of {months or 3} months.")
        months = months or (3 if spacing.days > 40 else 1)
        period = period_of(dates, months)
        first, (vintage, days) = int(period[0]), pd.factorize(changes["realtime_start"], sort=True)
        starts = period_starts(np.arange(first, period[-1] + 2), months)
        current, means = np.full(len(dates), np.nan), np.empty((len(days), len(starts) - 1))
        values = changes["value"].to_numpy()
        for number, rows in sorted(pd.Series(vintage).groupby(vintage).indices.items()):
            current[place[rows]] = values[rows]
            means[number] = _means(current, dates, period - first, starts, spacing, months)
        levels = means
        if transform == "growth":
            if (means <= 0).any():
                date = show_date(starts[(means <= 0).any(axis=0).argmax()])
                raise ForecheckError(f"{name} is not positive in {date}, so it has no growth rate.")
            levels = 100 * np.log(means)
        changed = levels if transform == "level" else np.diff(levels, prepend=np.nan)
        return cls(name, days.to_numpy(), first, months, ~np.isnan(means), changed)

    def over(self, periods: np.ndarray, levels: bool = False) -> np.ndarray:
        """[vintage, period] for any periods: the values, or 1 where a level was out. Else NaN."""
        source = np.where(self.published, 1, np.nan) if levels else self.values
        columns = periods - self.first
        inside = (columns >= 0) & (columns < source.shape[1])
        return np.where(inside, source[:, np.where(inside, columns, 0)], np.nan)

    def on(self, days: np.ndarray) -> np.ndarray:
        """The number of the vintage in force on each day; -1 before the first."""
        return np.searchsorted(self.days, days, "right") - 1

    def release(self, periods: np.ndarray, number: int | None) -> np.ndarray:
        """The nth is in the vintage that first reaches n - 1 periods further; None is the latest.

        Vintages that only revise are thus not counted.
        """
        values = self.over(periods)
        if number is None:
            return values[-1]
        newest = np.where(self.published, np.arange(self.published.shape[1]), -1).max(axis=1)
        reach = np.maximum.accumulate(newest) + self.first
        vintage = np.searchsorted(reach, periods + number - 1)
        known = (vintage < len(reach)) & (periods + number - 1 > reach[0])
        return np.where(known, values[np.where(known, vintage, 0), np.arange(len(periods))], np.nan)


def period_of(dates: pd.Index, months: int) -> np.ndarray:
    return dates.to_numpy().astype("M8[M]").astype(np.int64) // months


def period_starts(periods: np.ndarray, months: int) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((periods * months).astype("M8[M]")).as_unit("us")


def _means(
    values: np.ndarray,
    dates: pd.DatetimeIndex,
    period: np.ndarray,
    starts: pd.DatetimeIndex,
    spacing: pd.Timedelta,
    months: int,
) -> np.ndarray:
    known, count = np.flatnonzero(~np.isnan(values)), len(starts) - 1
    if not len(known):
        return np.full(count, np.nan)
    sums, counts = (np.bincount(period[known], w, count) for w in (values[known], None))
    whole = counts >= max(months / max(round(spacing.days / 30.4), 1) * (spacing.days >= 28), 1)
    if spacing.days < 28:  # One more step, or a long weekend, would reach past the period.
        reach = max(spacing, pd.Timedelta(days=4))
        whole &= (starts[:-1] > dates[known[0]] - reach) & (starts[1:] <= dates[known[-1]] + reach)
    return np.where(whole, sums / np.maximum(counts, 1), np.nan)
