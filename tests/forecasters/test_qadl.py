import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import forecheck as fc

MONTHS = pd.date_range("2000-01-01", periods=150, freq="MS")


@pytest.fixture
def data():
    values = np.random.default_rng(0).normal(size=(150, 2))
    return pd.DataFrame(values, MONTHS, ["y", "x"])


def forecast(data, **options):
    options = {"first_target": MONTHS[100], "horizons": [3], "levels": [0.25], **options}
    return fc.qadl_forecasts(data["y"], data[["x"]], **options)


@pytest.mark.parametrize(
    ("scheme", "rows"), [("recursive", (3, 147)), ("rolling", (52, 147)), ("fixed", (3, 98))]
)
def test_the_last_forecast_is_that_of_statsmodels(data, scheme, rows):
    lagged, window = sm.add_constant(data.shift(3)), slice(*rows)
    fit = sm.QuantReg(data["y"].iloc[window], lagged.iloc[window]).fit(0.25, p_tol=1e-10)
    last = forecast(data, scheme=scheme).to_frame().iloc[-1]
    assert last["forecast"] == pytest.approx(lagged.iloc[-1] @ fit.params, abs=1e-4)
    assert (last["origin"], last["model"]) == (MONTHS[146], "QADL")


def test_data_after_the_origin_changes_nothing(data):
    changed = data.copy()
    changed.iloc[121:] *= 9
    before, after = (forecast(frame, lags=2).to_frame()["forecast"] for frame in (data, changed))
    assert before[:24].tolist() == after[:24].tolist()
    assert before[24] != after[24]


def test_lags_follow_the_calendar_over_a_missing_month(data):
    forecasts = forecast(data.drop(MONTHS[120]))
    table = forecasts.to_frame().set_index("date")
    assert table.index[table["forecast"].isna()].tolist() == [MONTHS[123]]
    assert table["origin"][MONTHS[122]] == MONTHS[119]
    assert "1 forecasts could not be made" in forecasts.notes[0]


def test_bad_input_names_its_cause(data):
    with pytest.raises(fc.ForecheckError, match="Too few dates"):
        forecast(data, first_target=MONTHS[8])
    weekly = pd.DataFrame({"x": 1.0}, pd.date_range("2000-01-07", periods=9, freq="W"))
    with pytest.raises(fc.ForecheckError, match="several rows"):
        fc.qadl_forecasts(data["y"], weekly, first_target=MONTHS[100])
