"""The outcome of each forecast, from a second file or its own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar, show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.messages import Notes, listing, quote
from forecheck.readers.names import key
from forecheck.readers.options import hint
from forecheck.readers.outcomes.matching import match
from forecheck.readers.outcomes.releases import released
from forecheck.readers.outcomes.series_table import SeriesTable
from forecheck.readers.outcomes.transforms import Transform, aggregated
from forecheck.readers.time.periods import calendar_of, days_in_period, period_name


@dataclass(frozen=True)
class Outcomes:
    """Outcomes before any transformation: `series`, `period`, `value` and perhaps `vintage`."""

    values: pd.DataFrame
    calendar: Calendar  # numbers the periods
    targets: pd.Series  # for each series of the forecasts, its `series` in `values`
    name: str
    mention: str = ""  # of the columns and their file

    def keys(self, rows: pd.DataFrame) -> pd.DataFrame:
        periods = self.calendar.number(pd.Index(rows["date"]))
        return pd.DataFrame({"series": self.targets[rows["series"]].to_numpy(), "period": periods})


def outcomes_beside(
    rows: pd.DataFrame, table: CellTable, calendar: Calendar, transform: Transform
) -> Outcomes:
    """From the column of outcomes beside the forecasts."""
    known = rows[["series", "date", "observed"]].dropna().drop_duplicates()
    if known.duplicated(["series", "date"]).any():
        raise ForecheckError(
            f"{table.name} has several outcomes for one date, so they cannot be transformed.",
            option=transform.option,
        )
    periods = calendar.number(pd.Index(known["date"]))
    values = pd.DataFrame(
        {"series": known["series"], "period": periods, "value": known["observed"]}
    )
    series = rows["series"].unique()
    return Outcomes(values, calendar, pd.Series(series, index=series), table.name)


def outcomes_in_file(
    data: SeriesTable, series: pd.DataFrame, calendar: Calendar, aggregate: str | None
) -> Outcomes:
    """From a second file, in the periods of the forecasts."""
    table = data.table
    targets, values, names = match(data, series)
    if values.empty:
        raise ForecheckError(f"{table.name} has no values in {listing(names)} for these series.")
    mention = f"{listing(names)} of {table.mention}"
    table.notes.add(f"The outcomes are {mention}.", "outcome_columns")
    own = calendar_of(values["date"])
    mine, theirs = days_in_period(own), days_in_period(calendar)
    both = f"{table.name} comes in {period_name(own)} and the forecasts in {period_name(calendar)}"
    if mine > 1.4 * theirs:
        raise ForecheckError(
            f"{both}. Give finer outcomes, or if the forecasts are for longer periods, "
            f"set {hint('frequency')}.",
            option="frequency",
        )
    regular = calendar.unit != "position"
    # Weeks that end on other days are other periods, and only the user knows if they will do.
    shifted = (
        own.unit == calendar.unit == "day" and (own.dates[0] - calendar.dates[0]).days % own.step
    )
    if mine < 0.7 * theirs or shifted:
        if not aggregate or not (regular or theirs == 1):
            raise ForecheckError(
                f"{both}{', on another weekday' if shifted else ''}. Say how outcomes make one "
                f"period with {hint('aggregate')}, or which period the forecasts are for with "
                f"{hint('frequency', 'NAME')}.",
                option="aggregate",
            )
        calendar = calendar if regular else Calendar(calendar.dates, "day")
        values = aggregated(values, own, calendar, aggregate)
        table.notes.add(
            f"Outcomes in {period_name(own)} were made into {period_name(calendar)} by their "
            f"{aggregate.replace('last', 'last value')}; incomplete periods have none.",
            "outcomes_aggregated",
        )
    else:
        if np.isnan(theirs) or theirs <= 1:
            calendar = own
        elif not regular:
            calendar = own.by_position(own.dates)  # the very same dates, or none
        values["period"] = calendar.number(pd.Index(values.pop("date")))
        if values.duplicated(list(values.drop(columns="value"))).any():
            raise ForecheckError(f"{both}, with several values in some. Give one for each.")
    return Outcomes(values, calendar, targets, table.name, mention)


def observe(
    rows: pd.DataFrame, outcomes: Outcomes, transform: Transform | None, table: CellTable
) -> np.ndarray:
    """The outcome of each row."""
    values = outcomes.values
    if transform:
        values = transform.of(values, outcomes.calendar)
    values = released(values, table.options["release"], outcomes.name, table.notes)
    observed = outcomes.keys(rows).merge(values, how="left")["value"].to_numpy()
    if np.isnan(observed).all():
        first, last = (show_date(date) for date in (rows["date"].min(), rows["date"].max()))
        raise ForecheckError(
            f"{outcomes.name} has no outcome for any target date of the forecasts, which run "
            f"from {first} to {last}."
        )
    return observed


def only_matched_targets(
    rows: pd.DataFrame, series: pd.DataFrame, outcomes: Outcomes, notes: Notes
) -> pd.DataFrame:
    """Refuse to give two series one outcome.

    A hub's outcome file often covers one target and does not say which. That is settled only
    where the forecasts of one target are of its size and all others are nowhere near.
    """
    used = rows.dropna(subset="observed")
    series = series.loc[used["series"].unique()]
    clash = series.groupby(outcomes.targets[series.index]).nunique().max() > 1
    if not clash.any():
        return rows
    label = clash.idxmax()
    names = series[label].unique()
    if clash.sum() == 1 and key(label) == "target":
        sizes = (
            used[["forecast", "observed"]].abs().groupby(used["series"].map(series[label])).mean()
        )
        ratio = sizes.max(axis=1) / sizes.min(axis=1)
        if (ratio < 2).sum() == 1 and (ratio > 30).sum() == len(ratio) - 1:
            others = series.index[series[label] != ratio.idxmin()]
            kept = rows[~rows["series"].isin(others)]
            notes.add(
                f"The outcomes name no target. They are of the size of {quote(ratio.idxmin())} "
                f"alone; left out {counted(len(rows) - len(kept), 'forecast')} of "
                f"{listing(name for name in names if name != ratio.idxmin())}.",
                "target_by_size",
            )
            return kept
    raise ForecheckError(
        f"The forecasts are for {listing(names)}, and {outcomes.name} does not say which of them "
        f"its outcomes are for. Give it a column {quote(label)}, or pick one with "
        f"{hint('where', quote(f'{label}={names[0]}'))}.",
        option="where",
    )
