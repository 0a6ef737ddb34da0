"""What was known when each forecast was made. Every overlap, lag and look-back asks this."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from forecheck.core.calendar import FREQUENCIES, Calendar, show_date
from forecheck.core.errors import ForecheckError, require_choice, require_count
from forecheck.core.notes import Note, caveat
from forecheck.core.phrases import counted

Case = tuple[str, str]  # model, series


@dataclass(frozen=True, eq=False)
class Timeline:
    """The arrays have an entry for each row of the forecast table, and count periods.

    `period` numbers the target date. `lead` is how far before it the origin lies: the horizon, or
    more where the table states an earlier origin. An outcome is known `delay` periods after its
    date. Unless that is stated, it is the least that leaves every forecast's own outcome unknown.
    """

    calendars: Mapping[Case, Calendar]
    period: np.ndarray
    lead: np.ndarray
    least_delay: np.ndarray
    delay: int | None = None

    @cached_property
    def steps(self) -> np.ndarray:
        """From the last period whose outcome was known to the target: at least 1."""
        delay = self.least_delay if self.delay is None else self.delay
        return np.maximum(self.lead + delay, 1, dtype=float)

    @property
    def last_known(self) -> np.ndarray:
        return self.period - self.steps

    @property
    def frequency(self) -> str | None:
        """What a horizon counts, if that has a name and is the same for all series."""
        names = {calendar.frequency for calendar in self.calendars.values()}
        return names.pop() if len(names) == 1 else None

    @property
    def notes(self) -> tuple[Note, ...]:
        least = int(self.least_delay.max())
        if self.delay is None and least:
            text = (
                "As some forecasts were made at or after their target date, outcomes are taken to "
                f"be known {counted(least, 'period')} late. Set `delay` to change that."
            )
            return (Note(text, "delay_inferred"),)
        if self.delay is not None and self.delay < least:
            text = (
                f"With delay={self.delay}, some forecasts were made when their outcome was known. "
                f"If outcomes come {counted(least, 'period')} late, as those forecasts suggest, "
                "the test rejects too often."
            )
            return (caveat(text, "delay_too_short"),)
        return ()

    def calendar(self, series: str) -> Calendar:
        """One calendar for all models of a series."""
        first, *others = self._calendars_by_series[series]
        return first.joined(others)

    @cached_property
    def _calendars_by_series(self) -> dict[str, list[Calendar]]:
        found: dict[str, list[Calendar]] = {}
        for (_, series), calendar in self.calendars.items():
            found.setdefault(series, []).append(calendar)
        return found

    def with_delay(self, delay: int | None) -> "Timeline":
        return self if delay is None else replace(self, delay=require_count("delay", delay, 0))

    def take(self, rows: np.ndarray, table: pd.DataFrame) -> "Timeline":
        """Of the `rows` that make up `table`."""
        calendars = {case: self.calendars[case] for case in case_rows(table)}
        arrays = self.period[rows], self.lead[rows], self.least_delay[rows]
        return Timeline(calendars, *arrays, self.delay)

    def saved(self, table: pd.DataFrame) -> str:
        """What a part of the table could not tell, as text for a frame's `attrs`."""
        # Counted from the horizon, so that it stays right if origins are added or dropped.
        unknown = self.lead + self.least_delay - table["horizon"].to_numpy()
        cases = [
            [*case, self.calendars[case].saved(), int(unknown[rows].min())]
            for case, rows in case_rows(table).items()
        ]
        horizons = np.unique(table["horizon"]).tolist()
        return json.dumps({"horizons": horizons, "delay": self.delay, "cases": cases})


def settle(table: pd.DataFrame, frequency: str | None, saved: str | None) -> Timeline:
    """The timeline of a validated table. `saved` is that of a table which it was cut from."""
    if frequency is not None:
        require_choice("frequency", frequency, FREQUENCIES)
    delay, earlier = _restored(saved, table)
    period, (lead, least) = np.empty(len(table)), np.empty((2, len(table)), np.float32)
    dates, horizons = pd.Index(table["date"]), table["horizon"].to_numpy()
    origins = pd.Index(table["origin"]) if "origin" in table else None
    if origins is not None and origins.dtype != dates.dtype:
        raise ForecheckError("Columns 'origin' and 'date' must both be dates, or both numbers.")
    # A row that only repeats a published figure does not show that the figure was unknown.
    telling = table["forecast"].notna().to_numpy() & ~published_figures(table).to_numpy()
    days, starts = (None if own is None else own.to_numpy() for own in (dates, origins))
    calendars, alike = {}, dict[tuple[bytes, str], Calendar]()
    last_key = None
    for case, rows in case_rows(table).items():
        spacing, unknown = earlier.get(case, ("", 0))
        key = spacing, [column[rows].tobytes() for column in (days, starts) if column is not None]
        if key != last_key:  # Most series repeat the dates of the one before.
            last_key, own = key, dates[rows]
            if (distinct := (np.unique(own.to_numpy()).tobytes(), spacing)) not in alike:
                alike[distinct] = _calendar(own, frequency, spacing)
            calendar = alike[distinct]
            numbers = calendar.number(own)
            stated = (
                -np.inf if origins is None else numbers - calendar.last_ended(origins[rows], own)
            )
        calendars[case], period[rows] = calendar, numbers
        lead[rows] = np.maximum(horizons[rows], stated)
        implied = 1 - lead[rows][telling[rows]].min(initial=1)
        least[rows] = max(implied, unknown - (lead[rows] - horizons[rows]).min())
    return Timeline(calendars, period, lead, least, delay)


def saved_calendar(saved: str | None, table: pd.DataFrame) -> Calendar | None:
    """One calendar for all dates of a table, unless it has outdated the `saved` timeline."""
    kinds = {kind for kind, _ in _restored(saved, table)[1].values()}
    if not kinds:
        return None
    dates = pd.Index(table["date"])
    return (len(kinds) == 1 and Calendar.restored(dates, kinds.pop())) or Calendar(dates)


def published_figures(table: pd.DataFrame) -> pd.Series:
    """The rows of horizons up to 0 whose forecasts mostly are the outcome: nothing to test."""
    # To say 0 and be right shows no knowledge of sparse counts.
    past = (table["horizon"] <= 0) & (table["observed"].abs() > 0) & table["forecast"].notna()
    if not past.any():
        return past
    rows, keys = table[past], ["model", "series", "horizon"]
    equal = (rows["forecast"] - rows["observed"]).abs() <= 1e-9 * rows["observed"].abs()
    shares = equal.groupby([rows[key] for key in keys]).mean()
    # Forecasts of small counts are often exact too, but at horizon 0 not nearly always.
    copied = shares.index[shares > np.where(shares.index.get_level_values(2) < 0, 0.5, 0.95)]
    return pd.Series(pd.MultiIndex.from_frame(table[keys]).isin(copied), table.index)


def spacing(periods: np.ndarray) -> int:
    """The fewest periods between two targets: 1, unless forecasts are made more seldom."""
    gaps = np.diff(periods)
    if (gaps <= 0).any():
        gaps = np.diff(np.unique(periods))
    return int(gaps.min()) if len(gaps) else 1


def dates_spanned(steps: float, periods: np.ndarray) -> int:
    """How many of the targets `periods` can lie within so many steps, and so overlap."""
    return int(np.ceil(steps / spacing(periods)))


def case_rows(table: pd.DataFrame) -> dict[Case, slice]:
    """The rows of each model and series, by which the table is sorted."""
    model, series = table["model"].array, table["series"].array
    changes = np.asarray(model[1:] != model[:-1], bool) | np.asarray(
        series[1:] != series[:-1], bool
    )
    edges = [0, *(np.flatnonzero(changes) + 1).tolist(), len(table)]
    cases = zip(*(names.take(edges[:-1]).tolist() for names in (model, series)), strict=True)
    return {case: slice(*rows) for case, rows in zip(cases, pairwise(edges), strict=True)}


def _calendar(dates: pd.Index, frequency: str | None, saved: str) -> Calendar:
    if saved and not frequency and (restored := Calendar.restored(dates, saved)):
        return restored
    calendar = Calendar(dates, frequency)
    if len(crowded := calendar.crowded()):
        raise ForecheckError(
            f"With frequency={frequency!r}, {show_date(crowded[0])} is a second target date in "
            "its period. Give one date for each period, or a finer frequency.",
            option="frequency",
        )
    return calendar


def _restored(
    saved: str | None, table: pd.DataFrame
) -> tuple[int | None, dict[Case, tuple[str, int]]]:
    """The stated delay, and what `Timeline.saved` kept of each case. New horizons outdate them."""
    record = json.loads(saved) if saved else None
    if record is None or not np.isin(table["horizon"], record["horizons"]).all():
        return None, {}
    return record["delay"], {(m, s): (kind, late) for m, s, kind, late in record["cases"]}
