import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecheck.families.backtest.dynamic_quantile import dynamic_quantile


@given(
    st.integers(0, 10**6), st.integers(12, 80), st.sampled_from([0, 0.03, 0.5, 1]), st.booleans()
)
def test_the_statistic_is_that_of_least_squares(seed, dates, share, flat):
    rng = np.random.default_rng(seed)
    exceptions = rng.random(dates) < share
    forecast = np.full(dates, 0.1) if flat else rng.normal(size=dates)
    lags = [exceptions[4 - lag : dates - lag] for lag in range(1, 5)]
    design = np.column_stack([np.ones(dates - 4), forecast[4:], *lags])
    fitted = design @ np.linalg.lstsq(design, exceptions[4:] - 0.1)[0]
    found = dynamic_quantile(exceptions[None], forecast[None], 0.1, 5, rng)
    assert found[0, 0] == pytest.approx(fitted @ fitted / 0.09, abs=1e-7)


@pytest.mark.parametrize(("dates", "rate"), [(250, 0.01), (40, 0.5)])
def test_size(dates, rate):
    rng = np.random.default_rng(0)
    exceptions, forecasts = rng.random((2000, dates)) < rate, rng.normal(size=(2000, dates))
    pvalues = dynamic_quantile(exceptions, forecasts, rate, 3000, rng)[1]
    assert 0.03 < np.mean(pvalues <= 0.05) < 0.07
