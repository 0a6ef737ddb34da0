"""`fc.check` takes statsforecast's cross-validation frame as it comes."""

import numpy as np
import pandas as pd
from statsforecast import StatsForecast
from statsforecast.models import HistoricAverage, Naive

import forecheck as fc

noise = np.random.default_rng(0).normal(size=300)
data = pd.DataFrame({"unique_id": "a", "ds": pd.date_range("2000", periods=300, freq="MS")})
models = StatsForecast([HistoricAverage(), Naive()], freq="MS")
frame = models.cross_validation(df=data.assign(y=noise), h=2, n_windows=150, level=[80])
checked = fc.check(frame)
print(f"With pandas {pd.__version__}:\n{checked.summary()}")
assert (checked.forecasts.horizons, checked.forecasts.levels) == ((1, 2), (0.1, 0.9))
# Of white noise, the last value is a poor forecast and the mean so far a good one.
least = checked.tests.query("counted").groupby("model")["pvalue"].min()
assert least["Naive"] < 0.001 < least["HistoricAverage"]
