import numpy as np
import pytest
from scipy.stats import chi2, norm
from statsmodels.sandbox.regression.gmm import GMM

import forecheck as fc
from tests.families.gmm_designs import signal_arrays, signal_forecasts


@pytest.mark.parametrize(
    ("negatives", "published"), [(4, 21.50), (5, 14.06), (6, 9.27), (10, 1.04)]
)
def test_the_papers_cells_with_a_constant_instrument(negatives, published):
    errors = np.where(np.arange(25) < negatives, -1.0, 1.0)
    forecasts = fc.Forecasts.from_arrays(errors, np.zeros(25))
    result, share = fc.flexible_loss(forecasts, loss="lin-lin", instruments=1), negatives / 25
    assert result.asymmetry == pytest.approx(share)
    assert result.standard_error == pytest.approx(np.sqrt(share * (1 - share) / 25))
    assert result.symmetric_j == pytest.approx(published, abs=0.005)


@pytest.mark.parametrize("bandwidth", [1, 4])
@pytest.mark.parametrize(("loss", "power"), [("lin-lin", 1), ("quad-quad", 2)])
def test_agrees_with_statsmodels_iterated_gmm(loss, power, bandwidth):
    observed, forecast = signal_arrays(2, noise=0.3, shift=-0.4)
    errors = observed - forecast
    instruments = np.column_stack([np.ones(199), errors[:-1], observed[:-1]])

    class Model(GMM):
        def momcond(self, params):
            return (
                instruments
                * (((self.endog < 0) - params[0]) * abs(self.endog) ** (power - 1))[:, None]
            )

    expected = Model(errors[1:], np.ones(199), instruments, k_moms=3, k_params=1).fit(
        [0.5],
        maxiter=30,
        weights_method="hac",
        wargs={"maxlag": bandwidth - 1, "centered": False},
        optim_method="nm",
        optim_args={"disp": 0, "xtol": 1e-8},
    )
    forecasts = fc.Forecasts.from_arrays(observed, forecast)
    result = fc.flexible_loss(forecasts, loss=loss, instruments=4, bandwidth=bandwidth)
    assert result.asymmetry == pytest.approx(expected.params[0], abs=1e-5)
    assert result.standard_error == pytest.approx(expected.bse[0], rel=1e-4)
    assert (result.statistic, result.pvalue) == pytest.approx(expected.jtest()[:2], rel=1e-3)


@pytest.mark.parametrize(("loss", "truth"), [("lin-lin", norm.cdf(-0.25)), ("quad-quad", 0.3508)])
def test_recovers_the_asymmetry(loss, truth):
    result = fc.flexible_loss(signal_forecasts(0, dates=20_000, shift=-0.25), loss=loss)
    assert abs(result.asymmetry - truth) < 3 * result.standard_error < 0.015
    assert max(result.symmetry_pvalue, result.symmetric_j_pvalue) < 1e-10
    assert result.pvalue > 0.01


def test_the_symmetric_test_adds_a_degree_of_freedom():
    result = fc.flexible_loss(signal_forecasts(1))
    assert result.symmetric_j == pytest.approx(result.statistic + result.symmetry_statistic**2)
    assert result.symmetric_j_pvalue == pytest.approx(chi2.sf(result.symmetric_j, 3))


def test_only_the_default_instruments_see_noise():
    noisy = signal_forecasts(0, dates=1000, noise=1.0)
    assert fc.flexible_loss(noisy).pvalue < 1e-10
    assert fc.flexible_loss(noisy, instruments=4).pvalue > 0.05


def test_the_default_loss_suits_the_forecasts():
    observed, forecast = signal_arrays(0)
    medians = fc.Forecasts.from_arrays(observed, forecast, levels=[0.5])
    assert fc.flexible_loss(medians).settings["loss"] == "lin-lin"
    assert fc.flexible_loss(signal_forecasts(0)).settings["loss"] == "quad-quad"


@pytest.mark.parametrize(
    ("options", "message"), [({"loss": "linex"}, "loss must be"), ({"instruments": 5}, "sets are")]
)
def test_bad_options(options, message):
    with pytest.raises(fc.ForecheckError, match=message):
        fc.flexible_loss(signal_forecasts(0), **options)
