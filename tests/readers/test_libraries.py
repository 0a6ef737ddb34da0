"""What forecasting libraries write, as frames and as files, and distributions by parameters."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import forecheck as fc
from tests.readers.following import follow, warnings


@pytest.fixture(params=["frame", "file"])
def give(request, write):
    def as_file(frame, name="forecasts.csv"):
        return write(frame.to_csv(), name)

    return as_file if request.param == "file" else lambda frame, name="": frame


@pytest.fixture
def sales():
    dates = pd.date_range("2000", periods=200, freq="MS")
    return pd.Series(20 + np.random.default_rng(0).standard_normal(200), dates, name="sales")


def column(forecasts, **cell):
    return forecasts.select(**cell).to_frame()["forecast"].to_numpy()


def test_statsmodels_time_series(give, sales):
    from statsmodels.tsa.arima.model import ARIMA

    predicted = ARIMA(sales, order=(1, 0, 0)).fit().get_prediction(start=100)
    frame, outcomes = predicted.summary_frame(), give(sales, "sales.csv")
    read = fc.read_forecasts(give(frame), outcomes)
    assert (read.levels, warnings(read)) == ((0.1, 0.5, 0.9), [])
    assert_allclose(column(read, level=0.9), predicted.conf_int(alpha=0.2)["upper sales"])
    assert_allclose(read.select(kind="mean").to_frame()["observed"], sales[100:])
    bounded = fc.read_forecasts(give(frame), outcomes, interval=95)
    assert_allclose(column(bounded, level=0.025), frame["mean_ci_lower"])
    alone = fc.read_forecasts(give(predicted.conf_int(alpha=0.2)), outcomes, interval=80)
    assert_allclose(column(alone, level=0.9), column(read, level=0.9))


def test_statsmodels_regression(give, sales):
    from statsmodels.api import OLS

    regressors = pd.DataFrame({"one": 1.0, "trend": np.arange(200)}, sales.index)
    frame = OLS(sales, regressors).fit().get_prediction(regressors).summary_frame()
    read, flags = follow(give(frame), sales)
    assert (flags, len(read.models)) == ("--interval 95", 1)
    assert_allclose(column(read, level=0.975), frame["obs_ci_upper"])


def test_arch(give, sales):
    from arch import arch_model

    returns = sales - 20
    made = arch_model(returns).fit(disp="off", last_obs=100).forecast(horizon=10, start=100)
    both = pd.concat({"mean": made.mean, "variance": made.variance}, axis=1)
    read = fc.read_forecasts(give(both), returns, level=0.01)
    third = read.select(horizon=3, level=0.01).to_frame()
    assert_allclose(
        third["forecast"], stats.norm.ppf(0.01, made.mean["h.03"], made.variance["h.03"] ** 0.5)
    )
    assert_allclose(third["observed"][:-3], returns[103:])
    squares = fc.read_forecasts(give(made.variance), returns, outcome_transform="square")
    assert_allclose(squares.select(horizon=1).to_frame()["observed"][:-1], returns[101:] ** 2)


def test_sktime_with_two_variables(give, sales):
    outcomes = pd.DataFrame({"a": sales, "b": sales + 1}).to_period("M").rename_axis("month")
    columns = pd.MultiIndex.from_product([["a", "b"], [0.8], ["lower", "upper"]])
    frame = pd.DataFrame([[19.0, 21, 20, 22]] * 200, outcomes.index, columns)
    read = fc.read_forecasts(give(frame), give(outcomes, "outcomes.csv"))
    assert (read.series, read.levels) == (("a", "b"), (0.1, 0.9))
    assert set(column(read, series="b", level=0.1)) == {20}


def test_sktime_with_a_column_for_each_cutoff(give, sales):
    paths = {
        day: pd.Series([1.0, 2], sales.index[n + 1 : n + 3])
        for n, day in enumerate(sales.index[:9])
    }
    table = fc.read_forecasts(give(pd.DataFrame(paths)), sales, outcome_transform="none").to_frame()
    assert table["forecast"].tolist() == table["horizon"].tolist() == [1] * 9 + [2] * 9


def test_prophet_s_predictions_and_horizons(give, sales):
    frame = pd.DataFrame({"ds": sales.index, "y": sales.to_numpy()})
    for term in ("trend", "additive_terms", "yhat"):
        frame = frame.assign(**{f"{term}_lower": 19.0, term: 20.0, f"{term}_upper": 21.0})
    read, _ = follow(give(frame))
    assert (read.models, read.levels, warnings(read)) == (("forecast",), (0.1, 0.9), [])
    cutoffs = frame["ds"] - pd.DateOffset(months=2)
    timed = frame.assign(cutoff=cutoffs, horizon=frame["ds"] - cutoffs)
    assert fc.read_forecasts(give(timed)).horizons == (2,)
    assert fc.read_forecasts(give(timed.drop(columns="cutoff"))).horizons == (2,)


def test_fable(write, sales):
    rows = ['".id","State",".model","Month","Turnover",".mean"']
    for fold in range(1, 5):
        for month in (fold, fold + 1):
            for state, model in (("Vic", "ETS(A)"), ("Vic", "naive"), ("NSW", "naive")):
                date = f"{sales.index[month]:%Y %b}"
                rows.append(f'{fold},"{state}","{model}","{date}","N(20, 4)",20.25')
    read = fc.read_forecasts(write("\n".join(rows)))
    assert (read.models, read.series, read.horizons) == (
        ("ETS(A)", "naive"),
        ("NSW", "Vic"),
        (1, 2),
    )
    assert_allclose(column(read, level=0.9), stats.norm.ppf(0.9, 20.25, 2))
    other = "\n".join(rows).replace("N(20, 4)", "t(N(3, 0.01))")
    assert "hilo" in warnings(fc.read_forecasts(write(other)))[0]
    bounded = other.replace('".mean"', '".mean","80%"').replace("20.25", '20.25,"[18, 23]80"')
    assert set(column(fc.read_forecasts(write(bounded)), level=0.9)) == {23}


def test_a_row_for_each_width():
    table = pd.DataFrame({"date": [1, 1, 2, 2], "level": [80, 95] * 2, "mean": 0.0})
    read = fc.read_forecasts(table.assign(lower=[-1, -2] * 2, upper=[1, 2] * 2))
    assert (read.levels, len(read)) == ((0.025, 0.1, 0.9, 0.975), 10)
    assert column(read, level=0.025).tolist() == [-2, -2]


@pytest.mark.parametrize("skew", [-0.9, 0, 0.3])
def test_a_fan_chart_against_its_density(skew):
    """The Bank of England's density has a parameter γ; it publishes the mean less the mode."""
    left, right = 0.8 / np.sqrt([1 - skew, 1 + skew])

    def mass(upto, power=0):
        def density(x):
            return x**power * np.exp(-((x / (left if x < 0 else right)) ** 2) / 2)

        return integrate.quad(density, -30, upto, points=[min(0, upto)])[0]

    mean = mass(30, 1) / mass(30)
    table = pd.DataFrame({"date": [1, 2], "Mode": 2.0, "Uncertainty": 0.8, "Skew": mean})
    read = fc.read_forecasts(table, level=[0.05, 0.5, 0.8])
    assert_allclose(
        [mass(q - 2) / mass(30) for q in column(read, kind="quantile")[::2]], read.levels
    )
    assert_allclose(column(read, kind="mean"), 2 + mean)


def test_a_quantile_beside_a_volatility_stays_a_quantile():
    table = pd.DataFrame({"date": [1, 2], "forecast": -2.0, "sigma": 1.0, "ret": 0.0})
    assert column(fc.read_forecasts(table, level=0.01)).tolist() == [-2, -2]
    assert fc.read_forecasts(table, columns="sd=").levels == ()


def test_outcomes_with_columns_of_their_own(sales):
    table = pd.DataFrame({"date": sales.index, "location": "7", "forecast": 20.0})
    outcomes = pd.DataFrame(
        {"a": sales.index, "b": sales.index[::-1], "shop": 7, "n": sales, "m": 1}
    )
    named = {"date": "a", "series": "shop", "observed": "n"}
    assert_allclose(
        fc.read_forecasts(table, outcomes, outcome_columns=named).to_frame()["observed"], sales
    )
    with pytest.raises(fc.ForecheckError, match="--outcome-columns date=a"):
        fc.read_forecasts(table, outcomes.reset_index(drop=True))


def test_a_series_without_a_name(write, sales):
    table = pd.DataFrame({"date": sales.index, "forecast": 20.0})
    read = fc.read_forecasts(table, write(sales.rename(None).to_csv()))
    assert_allclose(read.to_frame()["observed"], sales)
