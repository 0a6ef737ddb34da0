"""What a rejection by the Mincer-Zarnowitz regressions shows."""

import pandas as pd

from forecheck.families.family import Finding
from forecheck.families.wording import NORMAL, between, number, percent


def line_finding(shows: str, cells: pd.DataFrame) -> Finding:
    """With the size of the fault in the cell that adds most to the statistic."""
    worst = cells.loc[cells["contribution"].idxmax()]
    slope, bias = worst["slope"], worst["bias"]
    slope_reach, bias_reach = NORMAL * worst["slope_error"], NORMAL * worst["bias_error"]
    shows += f" At horizon {worst['horizon']}, the {percent(worst['level'])} quantile "
    if abs(slope - 1) * bias_reach > abs(bias) * slope_reach:
        shows += (
            f"should move {number(slope)} times as much as it does "
            f"{between(slope - slope_reach, slope + slope_reach)}."
        )
        mend = "Shrink the forecasts towards their average." if slope < 1 else "Let them move more."
    else:
        interval = between(abs(bias) - bias_reach, abs(bias) + bias_reach)
        shows += f"is {number(abs(bias))} too {'high' if bias > 0 else 'low'} {interval}."
        mend = f"{'Lower' if bias > 0 else 'Raise'} that quantile."
    return Finding(shows, mend, int(worst["horizon"]))
