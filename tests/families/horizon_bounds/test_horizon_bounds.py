from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.optimize import nnls
from scipy.stats import chi2
from statsmodels.stats.sandwich_covariance import S_hac_simple

import forecheck as fc
from tests.families.known_forecasts import autoregression, points, quantiles, rejection_rate

quickly = partial(fc.horizon_bounds, draws=200)


@pytest.fixture
def arrays():
    rng = np.random.default_rng(0)
    observed, values = autoregression(rng, range(1, 5), dates=100)
    return observed, values + 0.3 * rng.normal(size=values.shape)


def rows(observed, values, horizons=None, **options):
    dates = range(len(values))
    forecasts = fc.Forecasts.from_arrays(observed, values, horizons=horizons, dates=dates)
    return quickly(forecasts, **options).cells.set_index("subtest")


@pytest.mark.parametrize("suffix", ["", ", h=1"])
def test_the_regressions_agree_with_statsmodels(arrays, suffix):
    cells = rows(*arrays, method="paper")
    target, values = (arrays[1][:, 0], arrays[1][:, 1:]) if suffix else arrays
    count = values.shape[1]

    def wald(regressors, **covariance):
        fit = sm.OLS(target, sm.add_constant(regressors)).fit(**covariance)
        null = (np.arange(len(fit.params)) > 0).astype(float)
        test = fit.wald_test((np.eye(len(null)), null), use_f=False, scalar=True)
        return float(test.statistic), float(test.pvalue)

    def ours(name):
        return tuple(cells.loc[name + suffix, ["statistic", "pvalue"]])

    revisions = np.column_stack([values[:, -1], -np.diff(values)])
    assert ours("MZ on all revisions") == pytest.approx(wald(revisions))
    statistic, pvalue = max(wald(f, cov_type="HAC", cov_kwds={"maxlags": 3}) for f in values.T)
    assert ours("Univar MZ, Bonferroni") == pytest.approx((statistic, count * pvalue))

    fits = [sm.OLS(target - f, sm.add_constant(f)).fit() for f in values.T]
    bread = block_diag(*(fit.normalized_cov_params for fit in fits))
    meat = S_hac_simple(np.hstack([fit.model.exog * fit.resid[:, None] for fit in fits]), 4)
    gaps = np.concatenate([fit.params for fit in fits])
    statistic = gaps @ np.linalg.solve(bread @ meat @ bread, gaps)
    assert ours("Vector MZ") == pytest.approx((statistic, chi2.sf(statistic, 2 * count)))


def test_the_bounds_agree_with_their_definitions_and_scipy(arrays):
    y, f = arrays[0], arrays[1].T
    terms = {
        "Inc MSE": [(y - f[h]) ** 2 - (y - f[h - 1]) ** 2 for h in (1, 2, 3)],
        "Dec COV": [y * (f[h - 1] - f[h]) for h in (1, 2, 3)],
        "COV bound": [2 * y * (f[0] - f[h]) - (f[0] - f[h]) ** 2 for h in (1, 2, 3)],
        "Dec MSF": [f[h - 1] ** 2 - f[h] ** 2 for h in (1, 2, 3)],
        "Inc MSFR": [(f[0] - f[h]) ** 2 - (f[0] - f[h - 1]) ** 2 for h in (2, 3)],
        "Dec COV, h=1": [f[0] * (f[h - 1] - f[h]) for h in (2, 3)],
        "COV bound, h=1": [2 * f[0] * (f[1] - f[h]) - (f[1] - f[h]) ** 2 for h in (2, 3)],
    }
    for other in ("Dec MSF", "Inc MSFR"):
        terms[f"Inc MSE & {other}"] = terms["Inc MSE"] + terms[other]
    cells = rows(*arrays, method="paper")
    for name, columns in terms.items():
        means = np.mean(columns, axis=1)
        covariance = S_hac_simple(np.transpose(columns) - means, 4) / len(y) ** 2
        whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        assert cells.statistic[name] == pytest.approx(nnls(whiten, whiten @ means)[1] ** 2), name
    assert (cells.statistic[list(terms)] > 0).sum() >= 5


def test_the_headline_is_bonferronis_bound_over_eleven_tests(arrays):
    result = quickly(fc.Forecasts.from_arrays(*arrays))
    cells = result.cells.set_index("subtest")
    assert (len(cells), cells.in_headline.sum()) == (18, 11)
    assert result.pvalue == 11 * cells.pvalue[cells.in_headline].min()
    assert result.pvalue == cells.pvalue["Bonf, all tests"]
    assert "63%" in cells.note["Vector MZ"]
    assert not cells.in_headline[cells.note.str.contains("Over-rejects")].any()


@pytest.mark.parametrize(
    "design",
    [
        {"horizons": range(4)},
        {"horizons": range(4, 8), "persistence": 0.9},
        {"horizons": (1, 3, 6, 12, 24), "persistence": 0.8, "mean": 20, "garch": True},
    ],
)
def test_size(design):
    assert rejection_rate(quickly, points, 60, **design) <= 0.09


def test_power():
    assert rejection_rate(quickly, points, 20, noise=0.5) > 0.9
    summary = quickly(points(np.random.default_rng(0), noise=0.5)).summary()
    assert "Rejected: no earlier forecast or revision predicts the last revision" in summary


def test_without_outcomes_the_other_tests_stay_the_same(arrays):
    full, blind = rows(*arrays), rows(None, arrays[1])
    assert blind.in_headline.sum() == 5
    assert blind.note["Inc MSE"] == "Not computed: needs outcomes."
    assert blind.pvalue["Bonf, all tests"] == full.pvalue["Bonf, using forecasts only"]


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([1e-6, -1, 1e9]))
def test_units_do_not_matter(seed, unit):
    observed, values = autoregression(np.random.default_rng(seed), (1, 2, 5), dates=60)
    scaled = rows(unit * observed, unit * values, (1, 2, 5))
    np.testing.assert_allclose(scaled.pvalue, rows(observed, values, (1, 2, 5)).pvalue, atol=1e-6)


def test_far_horizons_that_hardly_differ_are_ordinary():
    result = quickly(points(np.random.default_rng(0), horizons=range(1, 25)))
    assert result.cells.pvalue.notna().all()
    assert result.pvalue > 0.05


def test_a_delay_or_an_earlier_origin_counts_as_overlap(arrays):
    name = "MZ on all revisions"
    later = rows(*arrays, horizons=range(2, 6)).pvalue[name]
    table = fc.Forecasts.from_arrays(*arrays).to_frame()
    stated = quickly(fc.Forecasts(table.assign(origin=table.date - table.horizon - 1)))
    assert stated.cells.set_index("subtest").pvalue[name] == later
    assert rows(*arrays, delay=1).pvalue[name] == later != rows(*arrays).pvalue[name]


def test_the_papers_method_warns_of_overlap():
    rng = np.random.default_rng(0)
    for horizons, warned in [((1, 2), False), ((0, 1), False), ((2, 3), True), ((1, 4), True)]:
        result = quickly(points(rng, horizons, noise=0.1), method="paper")
        assert any("overlap" in note for note in result.notes) == warned


def test_what_cannot_be_computed_says_why_and_the_rest_goes_on(arrays):
    observed, values = arrays
    twins = rows(observed, values[:, [0, 1, 2, 2]])
    assert "horizons 3 and 4 are identical" in twins.note["Inc MSE"]
    assert np.isnan(twins.pvalue["Inc MSE"])
    assert "redundant" in twins.note["MZ on all revisions"]
    without = rows(observed, values[:, :3]).loc["MZ on all revisions"]
    assert twins.pvalue["MZ on all revisions"] == pytest.approx(without.pvalue)
    assert twins.restrictions["MZ on all revisions"] == without.restrictions == 4

    known = rows(observed, np.column_stack([observed, values]), range(5))
    assert "horizon 0 is the outcome itself" in known.note["MZ on all revisions"]
    two = rows(observed, values[:, :2])
    assert "three horizons" in two.note["Inc MSFR"]
    assert two.note["Bonf, all tests"] == "Over 7 of its 11 tests."


def test_several_series_are_tested_apart_and_combined(arrays):
    tables = [fc.Forecasts.from_arrays(*arrays, series=name).to_frame() for name in "ab"]
    joint, single = quickly(fc.Forecasts(pd.concat(tables))), quickly(fc.Forecasts(tables[0]))
    assert (joint.series, len(joint.cells)) == ("joint", 36)
    assert joint.pvalue == pytest.approx(2 * single.pvalue)


def test_medians_stand_in_for_point_forecasts():
    result = quickly(quantiles(np.random.default_rng(0), horizons=(1, 2, 3)))
    assert "0.5 quantiles were taken as point forecasts" in result.notes[-1]


def test_bad_input(arrays):
    observed, values = arrays
    table = fc.Forecasts.from_arrays(*arrays).to_frame()
    for forecasts, options, message in [
        (table, {}, "Pass fc.Forecasts"),
        (fc.Forecasts.from_arrays(observed, values[:, 0]), {}, "Too few horizons"),
        (fc.Forecasts.from_arrays(observed[:10], values[:10]), {}, "Too few dates"),
        (
            fc.Forecasts.from_arrays(observed, np.ones((100, 3))),
            {},
            "identical at horizons 1, 2, 3",
        ),
        (fc.Forecasts.from_arrays(observed, values[:, [0, 0]]), {}, "no revisions"),
        (fc.Forecasts(table.assign(observed=table.observed * table.horizon)), {}, "by horizon"),
        (points(np.random.default_rng(0), range(1, 31), dates=20), {}, "too few dates for 29"),
        (fc.Forecasts(table), {"method": "ols"}, "robust, paper"),
        (fc.Forecasts(table), {"lags": 100}, "fewer than the 100 dates"),
        (fc.Forecasts(table), {"delay": 0.5}, "delay"),
    ]:
        with pytest.raises(fc.ForecheckError, match=message):
            quickly(forecasts, **options)
