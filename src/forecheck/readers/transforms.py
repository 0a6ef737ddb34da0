"""Aggregating, transforming and picking a release, always within one vintage.

These work on rows of `series`, `period`, `value` and perhaps `vintage`.
"""

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar
from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted
from forecheck.readers.calendars import days_in_period, period_name
from forecheck.readers.options import hint

MEANING = {
    "difference": "the change on the period before",
    "growth": "growth on the period before, in per cent",
    "log_growth": "100 times the change in the logarithm",
    "annualised_growth": "growth on the period before at an annual rate, in per cent",
    "yearly_growth": "growth on the year before, in per cent",
    "log": "the logarithm",
    "negate": "the negative",
}
POINTWISE = ("log", "negate")


def _within(rows: pd.DataFrame) -> list[str]:
    return [name for name in ("series", "vintage") if name in rows]


def aggregated(rows: pd.DataFrame, own: Calendar, calendar: Calendar, how: str) -> pd.DataFrame:
    """One value for each period of `calendar` that the finer rows, with a `date`, cover."""
    days = pd.DatetimeIndex(rows["date"]).normalize()
    rows = rows.assign(period=calendar.number(days)).sort_values("date")
    groups = rows.groupby([*_within(rows), "period"], as_index=False)
    periods = groups.agg(
        value=("value", how), count=("value", "size"), first=("date", "min"), last=("date", "max")
    )
    if own.unit == "month":
        full = periods["count"] * own.step == calendar.step
    else:
        length = days_in_period(own)
        trading = own.unit == "position" and length == 1
        step = pd.offsets.BDay() if trading else pd.Timedelta(days=length).round("ms")
        before, after = (
            calendar.number(pd.DatetimeIndex(edge).normalize()) != periods["period"]
            for edge in (periods["first"] - step, periods["last"] + step)
        )
        if own.unit == "day" and how != "mean":
            span = (periods["last"] - periods["first"]).dt.days // own.step + 1
            full = after & ((how == "last") | (before & (periods["count"] == span)))
        else:  # Holidays leave holes, so only the ends of a series can be told incomplete.
            ends = periods.groupby(_within(rows))["period"]
            full = before | (periods["period"] > ends.transform("min")) | (how == "last")
            full &= after | (periods["period"] < ends.transform("max"))
    return periods.loc[full, [*_within(rows), "period", "value"]]


def lag_of(transform: str, calendar: Calendar) -> int:
    return _periods_in_year(transform, calendar) if transform == "yearly_growth" else 1


def _periods_in_year(transform: str, calendar: Calendar) -> int:
    if calendar.unit == "month" and 12 % calendar.step == 0:
        return 12 // calendar.step
    if (calendar.unit, calendar.step) == ("day", 7):
        return 52
    if calendar.unit == "count" and 1000 <= calendar.dates[0] <= calendar.dates[-1] <= 2500:
        return 1
    raise ForecheckError(
        f"{transform} needs weeks, months, quarters or years, not {period_name(calendar)}."
    )


def apply(transform: str, values: np.ndarray, base: np.ndarray, calendar: Calendar) -> np.ndarray:
    """The transformation of `values`, given those `lag_of` periods before."""
    if transform in ("negate", "difference"):
        return -values if transform == "negate" else values - base
    if (bad := np.fmin(values, base) <= 0).any():
        raise ForecheckError(
            f"The transformation {transform} needs positive levels, and there is "
            f"{np.fmin(values, base)[bad][0]:g}. Are these rates or changes already?"
        )
    if transform in ("log", "log_growth"):
        return np.log(values) if transform == "log" else 100 * np.log(values / base)
    power = _periods_in_year(transform, calendar) if transform == "annualised_growth" else 1
    return 100 * ((values / base) ** power - 1)


def transformed(rows: pd.DataFrame, transform: str, calendar: Calendar) -> pd.DataFrame:
    """Lags go by the calendar, so a hole takes out the value after it too."""
    values = base = rows["value"].to_numpy()
    if transform not in POINTWISE:
        keys = rows[[*_within(rows), "period"]]
        earlier = keys.assign(period=keys["period"] - lag_of(transform, calendar))
        base = earlier.merge(rows, how="left", on=list(keys))["value"].to_numpy()
    return rows.assign(value=apply(transform, values, base, calendar)).dropna(subset="value")


def release_number(release: str | None) -> int | None:
    """None for the latest."""
    words = {"latest": None, "last": None, "first": 1, "second": 2, "third": 3}
    text = (release or "latest").strip().lower()
    if text not in words and not (text.isdecimal() and int(text) > 0):
        raise ForecheckError(f"release must be first, latest or a number from 1, not {release!r}.")
    return words[text] if text in words else int(text)


def released(rows: pd.DataFrame, release: str | None, what: str, notes: list[str]) -> pd.DataFrame:
    """One value for each series and period: that of the nth vintage to have it, or the last."""
    number = release_number(release)
    vintages = rows["vintage"].nunique() if "vintage" in rows else 1
    if vintages <= 1:
        if number:
            raise ForecheckError(f"{what} has one vintage, so release {number} is not known.")
        return rows.drop(columns="vintage", errors="ignore")
    rows = rows.sort_values("vintage")
    keys = ["series", "period"]
    if not number:
        others = f"; for another, set {hint('release', 'first')}" if release is None else ""
        notes.append(f"Of {vintages} vintages, each value is the latest release{others}.")
        return rows.drop_duplicates(keys, keep="last").drop(columns="vintage")
    # The oldest vintage shows the first release of its newest period at most, and of that only
    # if the next vintage goes on from there, as it does when the file was not cut short.
    firsts = rows.drop_duplicates(keys)
    oldest = firsts["vintage"] == firsts.groupby("series")["vintage"].transform("min")
    edge = firsts["period"].where(oldest).groupby(firsts["series"]).transform("max")
    goes_on = (~oldest).groupby(firsts["series"]).transform("any")
    known = firsts.loc[goes_on & (firsts["period"] >= edge), keys]
    picked = rows[rows.groupby(keys).cumcount() == number - 1].merge(known)
    if picked.empty:
        raise ForecheckError(
            f"{what} has no release {number}: its vintages start too late, or are too few. "
            f"Set {hint('release', 'latest')}."
        )
    notes.append(
        f"Of {vintages} vintages, each value is release {number}; left out "
        f"{counted(len(firsts) - len(picked), 'value')} whose release {number} is not among them."
    )
    return picked.drop(columns="vintage")
