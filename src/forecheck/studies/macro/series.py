"""From a published series to one value a month or quarter."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError

_MONTHS = {"monthly": 1, "quarterly": 3}


def prepare(
    frame: pd.DataFrame, frequency: str, transform: str, name: str = "A series"
) -> pd.Series:
    """The period means of `frame`, transformed, on a full calendar with holes as NaN.

    `growth` is 100 times the log difference from the period before, so a hole costs two values.
    """
    means = period_means(frame, frequency, name)
    if transform == "growth":
        if (means <= 0).any():
            raise ForecheckError(
                f"{name} is not positive in {show_date((means <= 0).idxmax())}, so it has no "
                "growth rate. Give it `difference` or `level` under macro.transforms."
            )
        return 100 * pd.Series(np.log(means)).diff()
    return means.diff() if transform == "difference" else means


def period_means(frame: pd.DataFrame, frequency: str, name: str = "A series") -> pd.Series:
    """Dated by the period's first day. A period that the data covers only in part is NaN."""
    values = frame.set_index("date")["value"]
    if values.count() < 2:
        raise ForecheckError(f"{name} has no observations up to the end of the sample.")
    values = values.loc[values.first_valid_index() : values.last_valid_index()]
    months, spacing = _MONTHS[frequency], values.index.to_series().diff().median()
    if spacing.days > 40 * months:
        raise ForecheckError(
            f"{name} has a value every {spacing.days} days, too few for a {frequency} study. "
            "Leave it out, or set macro.frequency=quarterly."
        )
    periods = values.resample("MS" if months == 1 else "QS")
    means = periods.mean()
    if spacing.days >= 28:
        return means.where(periods.count() >= months / round(spacing.days / 30.4))
    # Weekly or daily: one more step, or a long weekend, would have reached past the period.
    reach = max(spacing, pd.Timedelta(days=4))
    ends = means.index + pd.DateOffset(months=months)
    return means.where((values.index[0] - reach < means.index) & (values.index[-1] + reach >= ends))
