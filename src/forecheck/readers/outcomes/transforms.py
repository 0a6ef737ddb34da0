"""Aggregating and transforming, always within one vintage.

These work on rows of `series`, `period`, `value` and perhaps `vintage`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar
from forecheck.core.errors import ForecheckError
from forecheck.readers.time.periods import days_in_period, period_name

_MEANING = {
    "difference": "the change on the period before",
    "growth": "growth on the period before, in per cent",
    "log_growth": "100 times the change in the logarithm",
    "annualised_growth": "growth on the period before at an annual rate, in per cent",
    "yearly_growth": "growth on the year before, in per cent",
    "log": "the logarithm",
    "negate": "the negative",
    "square": "the square",
}


@dataclass(frozen=True)
class Transform:
    name: str
    option: str  # that asked for it

    @property
    def meaning(self) -> str:
        return _MEANING[self.name]

    @property
    def pointwise(self) -> bool:
        return self.name in ("log", "negate", "square")

    def lag(self, calendar: Calendar) -> int:
        return self._periods_in_year(calendar) if self.name == "yearly_growth" else 1

    def apply(self, values: np.ndarray, base: np.ndarray, calendar: Calendar) -> np.ndarray:
        """The transformation of `values`, given those `lag` periods before."""
        if self.name == "square":
            return values**2
        if self.name in ("negate", "difference"):
            return -values if self.name == "negate" else values - base
        if (bad := np.fmin(values, base) <= 0).any():
            raise ForecheckError(
                f"The transformation {self.name} needs positive levels, and there is "
                f"{np.fmin(values, base)[bad][0]:g}. Are these rates or changes already?",
                option=self.option,
            )
        if self.name in ("log", "log_growth"):
            return np.log(values) if self.name == "log" else 100 * np.log(values / base)
        power = self._periods_in_year(calendar) if self.name == "annualised_growth" else 1
        return 100 * ((values / base) ** power - 1)

    def of(self, rows: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
        """Lags go by the calendar, so a hole takes out the value after it too."""
        values = base = rows["value"].to_numpy()
        if not self.pointwise:
            keys = rows[[*_within(rows), "period"]]
            earlier = keys.assign(period=keys["period"] - self.lag(calendar))
            base = earlier.merge(rows, how="left", on=list(keys))["value"].to_numpy()
        return rows.assign(value=self.apply(values, base, calendar)).dropna(subset="value")

    def _periods_in_year(self, calendar: Calendar) -> int:
        if calendar.unit == "month" and 12 % calendar.step == 0:
            return 12 // calendar.step
        if calendar.frequency == "week":
            return 52
        if calendar.unit == "count" and 1000 <= calendar.dates[0] <= calendar.dates[-1] <= 2500:
            return 1
        needs = f"{self.name} needs weeks, months, quarters or years"
        raise ForecheckError(f"{needs}, not {period_name(calendar)}.", option=self.option)


def chosen_transform(**options: str | None) -> Transform | None:
    asked = (Transform(name, option) for option, name in options.items() if name and name != "none")
    return next(asked, None)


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
