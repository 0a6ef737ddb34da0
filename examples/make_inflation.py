"""Makes inflation.csv: quantile autoregressions of US inflation, from statsmodels' macrodata."""

from pathlib import Path

import pandas as pd
from statsmodels.datasets import macrodata

import forecheck as fc


def inflation_forecasts() -> pd.DataFrame:
    inflation = macrodata.load_pandas().data["infl"]  # annualised, per cent
    inflation.index = pd.date_range("1959-01-01", periods=len(inflation), freq="QS")
    forecasts = fc.qadl_forecasts(inflation[1:], first_target="1984-01-01", levels=[0.1, 0.5, 0.9])
    table = forecasts.to_frame().dropna(subset="observed")
    wide = table.pivot(index=["date", "horizon", "observed"], columns="level", values="forecast")
    return wide.add_prefix("q").round(2).reset_index().rename_axis(columns=None)


if __name__ == "__main__":
    inflation_forecasts().to_csv(Path(__file__).with_name("inflation.csv"), index=False)
