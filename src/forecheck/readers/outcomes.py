"""Giving each forecast its outcome, from a second file or its own, in the same units."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar, show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted
from forecheck.readers import transforms
from forecheck.readers.calendars import calendar_of, days_in_period, period_name
from forecheck.readers.matching import match
from forecheck.readers.observations import SeriesTable
from forecheck.readers.options import hint
from forecheck.readers.tables import Table
from forecheck.readers.words import key, listing, quote


@dataclass(frozen=True)
class History:
    """Outcomes before any transformation: `series`, `period`, `value` and perhaps `vintage`."""

    values: pd.DataFrame
    calendar: Calendar  # numbers the periods
    targets: pd.Series  # for each series of the forecasts, its `series` in `values`
    name: str

    def keys(self, rows: pd.DataFrame) -> pd.DataFrame:
        periods = self.calendar.number(pd.Index(rows["date"]))
        return pd.DataFrame({"series": self.targets[rows["series"]].to_numpy(), "period": periods})


def own_history(rows: pd.DataFrame, table: Table, calendar: Calendar) -> History:
    """From the column of outcomes beside the forecasts."""
    known = rows[["series", "date", "observed"]].dropna().drop_duplicates()
    if known.duplicated(["series", "date"]).any():
        raise ForecheckError(
            f"{table.name} has several outcomes for one date, so they cannot be transformed."
        )
    periods = calendar.number(pd.Index(known["date"]))
    values = pd.DataFrame(
        {"series": known["series"], "period": periods, "value": known["observed"]}
    )
    series = rows["series"].unique()
    return History(values, calendar, pd.Series(series, index=series), table.name)


def history_in_file(
    data: SeriesTable, series: pd.DataFrame, calendar: Calendar, aggregate: str | None
) -> History:
    """From a second file, in the periods of the forecasts."""
    table = data.table
    targets, values, names = match(data, series)
    if values.empty:
        raise ForecheckError(f"{table.name} has no values in {listing(names)} for these series.")
    table.notes.append(f"The outcomes are {listing(names)} of {table.name}.")
    own = calendar_of(values["date"])
    mine, theirs = days_in_period(own), days_in_period(calendar)
    if table.options["frequency"] == "trading_day":
        theirs = 1
    elif table.options["frequency"] == "hour":
        theirs = 1 / 24
    both = f"{table.name} comes in {period_name(own)} and the forecasts in {period_name(calendar)}"
    if mine > 1.4 * theirs:
        raise ForecheckError(
            f"{both}. Give finer outcomes, or if the forecasts are for longer periods, "
            f"set {hint('frequency')}."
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
                f"{hint('frequency', 'NAME')}."
            )
        calendar = calendar if regular else calendar_of(calendar.dates, "day")
        values = transforms.aggregated(values, own, calendar, aggregate)
        table.notes.append(
            f"Outcomes in {period_name(own)} were made into {period_name(calendar)} by their "
            f"{aggregate.replace('last', 'last value')}; incomplete periods have none."
        )
    else:
        if np.isnan(theirs) or theirs <= 1:
            calendar = own
        elif not regular:
            calendar = calendar_of(own.dates, "trading_day")  # the very same dates, or none
        values["period"] = calendar.number(pd.Index(values.pop("date")))
        if values.duplicated(list(values.drop(columns="value"))).any():
            raise ForecheckError(f"{both}, with several values in some. Give one for each.")
    return History(values, calendar, targets, table.name)


def observe(
    rows: pd.DataFrame, history: History, transform: str | None, table: Table
) -> np.ndarray:
    """The outcome of each row."""
    values = history.values
    if transform:
        values = transforms.transformed(values, transform, history.calendar)
    values = transforms.released(values, table.options["release"], history.name, table.notes)
    observed = history.keys(rows).merge(values, how="left")["value"].to_numpy()
    if np.isnan(observed).all():
        first, last = (show_date(date) for date in (rows["date"].min(), rows["date"].max()))
        raise ForecheckError(
            f"{history.name} has no outcome for any target date of the forecasts, which run "
            f"from {first} to {last}."
        )
    return observed


def only_matched_targets(
    rows: pd.DataFrame, series: pd.DataFrame, history: History, notes: list[str]
) -> pd.DataFrame:
    """Refuse to give two series one outcome.

    A hub's outcome file often covers one target and does not say which. That is settled only
    where the forecasts of one target are of its size and all others are nowhere near.
    """
    used = rows.dropna(subset="observed")
    series = series.loc[used["series"].unique()]
    clash = series.groupby(history.targets[series.index]).nunique().max() > 1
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
            notes.append(
                f"The outcomes name no target. They are of the size of {quote(ratio.idxmin())} "
                f"alone; left out {counted(len(rows) - len(kept), 'forecast')} of "
                f"{listing(name for name in names if name != ratio.idxmin())}."
            )
            return kept
    raise ForecheckError(
        f"The forecasts are for {listing(names)}, and {history.name} does not say which of them "
        f"its outcomes are for. Give it a column {quote(label)}, or pick one with "
        f"{hint('where', quote(f'{label}={names[0]}'))}."
    )


def transform_forecasts(
    rows: pd.DataFrame, history: History | None, calendar: Calendar, table: Table, revised: bool
) -> pd.DataFrame:
    """Growth along each path of forecasts, which starts from the data known at its origin."""
    transform = table.options["transform"]
    base = values = rows["forecast"].to_numpy()
    if transform not in transforms.POINTWISE:
        lag = transforms.lag_of(transform, calendar)
        path = rows[["model", "series", "horizon"]].assign(
            period=calendar.number(pd.Index(rows["date"]))
        )
        earlier = path.assign(horizon=path["horizon"] - lag, period=path["period"] - lag)
        points = path.assign(base=values)[rows["level"].isna()].drop_duplicates(list(path))
        base = earlier.merge(points, how="left")["base"].to_numpy()
        if (rows["level"].notna() & (earlier["horizon"] > 0)).any():
            raise ForecheckError(
                f"The {transform} of quantiles is no quantile, unless its base was known at the "
                f"origin. For the outcomes alone, use {hint('outcome_transform', transform)}."
            )
        base = np.where(rows["level"].isna(), base, np.nan)
        if history:
            base = np.where(np.isnan(base), _known(rows, history, lag, revised), base)
    rows = rows.assign(forecast=transforms.apply(transform, values, base, calendar))
    if (lost := np.isnan(base)).all():
        raise ForecheckError(f"{table.name}: no forecast has a base for its {transform}.")
    if lost.any():
        table.notes.append(
            f"Left out {counted(lost.sum(), 'forecast')} whose base is neither on the same path "
            "nor in the data known at the origin."
        )
    return rows[~lost]


def _known(rows: pd.DataFrame, history: History, lag: int, revised: bool) -> np.ndarray:
    """The outcome `lag` periods before each target, as the forecaster saw it."""
    keys, values = history.keys(rows), history.values
    keys["period"] -= lag
    if "vintage" in values and values["vintage"].nunique() > 1 and "made" in rows:
        made = (
            keys[["series"]].assign(made=rows["made"].to_numpy()).reset_index().sort_values("made")
        )
        vintages = values[["series", "vintage"]].drop_duplicates().sort_values("vintage")
        current = pd.merge_asof(made, vintages, left_on="made", right_on="vintage", by="series")
        keys["vintage"] = current.set_index("index")["vintage"]
        return keys.merge(values, how="left")["value"].to_numpy()
    if revised or "vintage" in values:  # A level of today's vintage is no base for an old forecast.
        return np.full(len(rows), np.nan)
    last_known = history.keys(rows)["period"] - rows["horizon"].to_numpy()
    if "origin" in rows:
        last_known = np.fmin(last_known, history.calendar.number(pd.Index(rows["origin"])))
    return keys.merge(values, how="left")["value"].where(keys["period"] <= last_known).to_numpy()
