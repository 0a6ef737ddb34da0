"""Against the authors' R package, on their data."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, ndtr

import forecheck as fc
from forecheck.families.shared.instruments import extended_instruments
from forecheck.numerics.gmm.identification import SPLINE, spline_data
from forecheck.numerics.gmm.two_step import BuiltIn
from forecheck.studies.directive.simplex_search import StoppedSpline

FILES = {"gdp": "greenbook_gdp.csv", "precipitation": "precipitation.csv"}
INSTRUMENTS = {
    "lag2": {"instruments": ["outcome", "forecast"], "delay": 1},
    "lag1": {"instruments": ["outcome", "forecast"]},
    "const": {"instruments": []},
    "eq6": {"instruments": "extended"},
}
BUILT_IN = {
    "constant": "constant",
    "probit_linear": "linear",
    "probit_break": "break",
    "periodic4": "periodic",
}
SUPPLIED = {
    "logistic_linear": (2, lambda s, t: expit(t[0] + t[1] * s)),
    "probit_spline2": (3, lambda s, t: ndtr(np.polyval(t[::-1], s))),
    "probit_spline3": (4, lambda s, t: ndtr(np.polyval(t[::-1], s))),
    "probit_linear_positive": (2, lambda s, t: ndtr(t[0] + t[1] * s) * (s > 0)),
    "logistic_linear_positive": (2, lambda s, t: expit(t[0] + t[1] * s) * (s > 0)),
}


@pytest.fixture(scope="module")
def reference(reference):
    return json.loads((reference / "directive.json").read_text())


@pytest.fixture(scope="module")
def data(shared):
    return {name: pd.read_csv(shared / "data/pointfore" / file) for name, file in FILES.items()}


@pytest.mark.parametrize("number", range(47))
def test_case_agrees_with_r(reference, data, number):
    cases = [case for case in reference["cases"] if "warning" not in case]
    assert len(cases) == 47
    case = cases[number]
    table = data[case["data"]]
    if case["model"] in BUILT_IN:
        model = {"level_model": BUILT_IN[case["model"]]}
    else:
        size, function = SUPPLIED[case["model"]]
        model = {"level_model": function, "start": np.zeros(size)}
    result = fc.directive(
        fc.Forecasts.from_arrays(table["observation"], table[case["forecast"]]),
        functional=case["functional"],
        state={"none": None, "x": "forecast", "y_lag2": "outcome"}[case["state"]],
        bandwidth="auto" if case["bandwidth"] == "auto" else int(case["bandwidth"]),
        centred=case["centered"],
        standardise=False,
        **model,
        **INSTRUMENTS[case["instruments"]],
    )
    expected = case["r_tight"] or case["r_default"]
    assert (result.nobs, result.cells["df"][0]) == (expected["n"], expected["df"])
    np.testing.assert_allclose(result.parameters, expected["theta"], rtol=0, atol=1e-6)
    np.testing.assert_allclose(result.covariance, expected["cov"], rtol=1e-5)
    if expected["df"]:
        assert result.statistic == pytest.approx(expected["J"], abs=1e-6)
        assert result.pvalue == pytest.approx(expected["p"], rel=1e-5)


def test_spline_moment_agrees_with_r(reference, data):
    check, table = reference["pt2007_spline_moment_check"], data["gdp"][2:]
    observed, forecast = table["observation"].to_numpy(), table["forecast"].to_numpy()
    spline = BuiltIn(SPLINE, spline_data(observed - forecast, observed))
    values = spline.values(np.array(check["theta"]))[0]
    np.testing.assert_allclose(values[:3], check["first_three_V"], atol=1e-10)
    assert values.mean() == pytest.approx(check["mean_V"], abs=1e-10)
    assert (values**2).mean() == pytest.approx(check["mean_V_squared"], abs=1e-10)


def test_the_stopped_simplex_ends_where_r_does(reference, data):
    expected = next(case for case in reference["cases"] if "warning" in case)["r_default"]
    observed, forecast = (data["gdp"][name].to_numpy() for name in ("observation", "forecast"))
    columns = extended_instruments(forecast, observed, np.arange(176) - 1).values()
    instruments = np.array([np.ones(176), *columns])[:, 2:]
    spline = StoppedSpline(spline_data((observed - forecast)[2:], observed[2:]), [])
    theta, _ = spline.minimise(instruments, np.eye(7), np.zeros(6))
    # Single precision may tip a late comparison, so the last steps need not be the same.
    np.testing.assert_allclose(theta, expected["theta_step1"], rtol=0.05)
    assert spline.converged == [False]
