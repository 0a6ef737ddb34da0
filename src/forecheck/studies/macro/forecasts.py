"""From published series to QADL forecasts."""

from typing import Any

import pandas as pd

from forecheck.forecasters.qadl import qadl_forecasts
from forecheck.studies.macro.series import prepare


def make_forecasts(
    data: dict[str, pd.DataFrame],
    *,
    series: str,
    transforms: dict[str, str],
    frequency: str,
    start: str,
    **model: Any,
) -> pd.DataFrame:
    """Every series in `data` but `series` itself is a predictor."""
    prepared = {
        name: prepare(frame, frequency, transforms[name], name).loc[start:]
        for name, frame in data.items()
    }
    outcome = prepared.pop(series).rename(series)
    forecasts = qadl_forecasts(outcome, pd.DataFrame(prepared) if prepared else None, **model)
    for note in forecasts.notes:
        print(note)
    return forecasts.to_frame()
