import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import forecheck as fc
from forecheck.families.coverage.fitted_models import compare_quantile_models

T = np.arange(1, 201)
X = pd.DataFrame({"x1": np.sin(T**2), "x2": np.cos(1.7 * T) + np.sin(0.3 * T)}, T - 1)
Y = pd.Series(X.to_numpy() @ [0.5, 1] + 1.5 * np.sin(3 * T**2 + 1), T)
MODELS = {"first": ["x1"], "second": ["x2"]}


@pytest.mark.parametrize(
    ("mode", "options", "statistic", "variance"),
    [
        ("published", {"levels": [0.2]}, 0.369112, 0.016959 + 0.044797),
        ("repaired", {"levels": 0.2}, 0.377087, 0.026890 + 0.005448),
        ("repaired", {"intervals": [(0.1, 0.9)]}, 0.442491, 0.039784 + 0.003244),
    ],
)
def test_values_of_separate_programs(mode, options, statistic, variance):
    result = compare_quantile_models(Y, X, MODELS, mode=mode, block_length=5, **options)
    assert result.statistic == pytest.approx(statistic, abs=5e-7)
    assert result.cells["standard_error"][0] ** 2 == pytest.approx(variance, abs=1e-6)
    assert result.pvalue == pytest.approx(2 * norm.sf(statistic / np.sqrt(variance)), abs=1e-5)
    assert (result.nobs, result.settings["estimation_dates"]) == (100, 100)
    assert ("not the authors'" in result.title) == (mode == "repaired")
    assert ("for replication" in result.notes[0]) == (mode == "published")


def test_the_statistic_is_that_of_the_same_forecasts_taken_as_given():
    horizon, months = 3, pd.date_range("2000-01-01", periods=201, freq="MS")
    y, x = Y.set_axis(months[T]), X.set_axis(months[T - 1])
    fitted = compare_quantile_models(
        y, x, MODELS, levels=[0.3], horizon=horizon, first_target="2010-01-01"
    )
    tables = []
    for model, names in MODELS.items():
        design = x[names].shift(horizon, "MS").reindex(y.index).assign(constant=1).dropna()
        known, later = design[:"2009-10-01"], design["2010-01-01":]
        quantiles = later @ fc.quantile_regression(y[known.index], known, 0.3)
        forecasts = fc.Forecasts.from_arrays(
            y[later.index], quantiles, horizons=[horizon], levels=[0.3], model=model
        )
        tables.append(forecasts.to_frame())
    given = fc.compare_coverage(fc.Forecasts(pd.concat(tables)), x)
    assert fitted.statistic == pytest.approx(given.statistic)
    assert fitted.settings["estimation_dates"] == len(known)
    assert fitted.pvalue > given.pvalue


def test_a_predictor_that_starts_late_shortens_only_its_own_comparison():
    x = X.assign(late=np.cos(T**2.0)).mask(lambda frame: np.outer(T < 40, [0, 0, 1]) > 0)
    models = {**MODELS, "late": ["late"], "constant": []}
    result = compare_quantile_models(Y, x, models, levels=[0.2], mode="published")
    alone = compare_quantile_models(Y, x, MODELS, levels=[0.2], mode="published")
    assert result.cells["pvalue"][0] == pytest.approx(alone.pvalue)
    assert result.cells["rival"].tolist() == ["second", "late", "constant"]
    assert result.notes[1:] == (
        "first against late leaves out 39 of 200 dates, which lack the outcome or a predictor at "
        "their origin.",
    )


def test_the_repaired_mode_does_not_depend_on_units():
    usual = compare_quantile_models(Y, X, MODELS, levels=[0.2])
    moved = compare_quantile_models(1e-6 * (Y + 50), X * [1e6, 1e-4] + 7, MODELS, levels=[0.2])
    assert moved.pvalue == pytest.approx(usual.pvalue, rel=1e-4)


def test_identical_models_give_one():
    assert compare_quantile_models(Y, X, {"a": ["x1"], "b": "x1"}, levels=[0.2]).pvalue == 1


WIDE = X.assign(a=np.cos(T**2.0), b=np.sin(T**3.0), c=np.cos(T**3.0), twice=2 * X["x1"], one=1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"models": {"only": ["x1"]}}, "only one model"),
        ({"models": ["x1", "x2"]}, "must map names"),
        ({"models": {"a": ["x1"], "b": ["x9"]}}, "'b' uses 'x9'"),
        ({"models": {"a": ["x1", "x2"], "b": ["a", "b", "c"]}}, "at most four"),
        ({"models": {"a": ["x1"], "b": ["one"]}}, "'one' is constant"),
        ({"models": {"a": ["x2"], "b": ["x1", "twice"]}}, "regressors of b are collinear"),
        ({"models": {"a": [], "b": []}}, "Neither model has a regressor"),
        ({"benchmark": "third"}, "Unknown benchmark"),
        ({"levels": None}, "Give levels"),
        ({"levels": [20]}, r"inside \(0, 1\)"),
        ({"levels": [0.001], "mode": "published"}, "too extreme"),
        ({"mode": "P"}, "repaired, published"),
        ({"horizon": 0}, "horizon must be"),
        ({"first_target": 10}, "9 are there to estimate"),
        ({"first_target": 190}, "11 are there to evaluate"),
        ({"first_target": 999}, "after the last"),
        ({"first_target": "2020-01-01"}, "a date like those"),
        ({"observed": Y.to_numpy()}, "pandas Series"),
        ({"observed": pd.concat([Y, Y[:1]])}, "several outcomes"),
        ({"observed": Y * 0}, "no density"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    arguments = {"observed": Y, "predictors": WIDE, "models": MODELS, "levels": [0.2], **changes}
    with pytest.raises(fc.ForecheckError, match=message):
        compare_quantile_models(**arguments)
