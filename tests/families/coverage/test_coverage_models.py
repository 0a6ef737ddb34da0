import numpy as np
import pytest

from forecheck.families.coverage.bootstrap import LossDifferences, loss_statistics
from forecheck.families.coverage.linear_models import LinearQuantileModel, RegressionData
from forecheck.families.coverage.neighbours import Neighbourhood

T = np.arange(1, 201)
X = np.column_stack([np.sin(T**2), np.cos(1.7 * T) + np.sin(0.3 * T)])
Y = (0.5 * X[:, 0] + X[:, 1] + 1.5 * np.sin(3 * T**2 + 1))[:, None]


def model(column, intervals, y=Y, kind=LinearQuantileModel):
    x = X[:, [column]]
    return kind(
        RegressionData(y[:100], x[:100]), RegressionData(y[100:], x[100:]), np.array(intervals)
    )


def statistic_and_variances(mode, *models):
    near = Neighbourhood(X[100:], gap=int(mode == "repaired"))
    (first, first_fit), (second, second_fit) = (getattr(each, mode)(near) for each in models)
    statistic = loss_statistics((first.losses - second.losses)[:, 0])
    terms = (first.influence - second.influence)[:, 0], (first_fit - second_fit)[:, 0]
    squares = LossDifferences(statistic, *terms).loadings(5) ** 2
    return statistic[0], squares[:96].sum(), squares[96:].sum()


@pytest.mark.parametrize(
    ("mode", "interval", "expected"),
    [
        ("published", (0, 0.2), (0.369112, 0.016959, 0.044797)),
        ("repaired", (0, 0.2), (0.377087, 0.026890, 0.005448)),
        ("repaired", (0.1, 0.9), (0.442491, 0.039784, 0.003244)),
    ],
)
def test_values_of_separate_programs(mode, interval, expected):
    found = statistic_and_variances(mode, model(0, [interval]), model(1, [interval]))
    assert found == pytest.approx(expected, abs=5e-7)
    assert Neighbourhood(X[100:]).central().sum() == 96


def test_with_quantregs_rounding_the_published_variance_is_rs():
    # rq.fit leaves residuals of +4e-16 and +2e-16 where the second model's upper fit passes
    # through two outcomes, so a plain `<=` in R counts them as above it.
    class RoundedDown(LinearQuantileModel):
        def _fit(self, levels, starts):
            coefficients = super()._fit(levels, starts)
            coefficients[:, 1:, 0] -= 1e-9
            return coefficients

    models = model(0, [(0, 0.2)]), model(1, [(0, 0.2)], kind=RoundedDown)
    found = statistic_and_variances("published", *models)
    assert found == pytest.approx((0.369112, 0.016959, 0.043664), abs=5e-7)


@pytest.mark.parametrize("mode", ["published", "repaired"])
def test_outcomes_and_intervals_side_by_side_do_not_affect_each_other(mode):
    near, outcomes = Neighbourhood(X[100:], gap=1), np.hstack([Y, Y**3])
    intervals = [(0, 0.2), (0.2, 0.7), (0.7, 1)]
    together, fits = getattr(model(0, intervals, outcomes), mode)(near)
    for place, interval in enumerate(intervals):
        alone, fit = getattr(model(0, [interval], Y**3), mode)(near)
        np.testing.assert_allclose(together.losses[:, 1, place], alone.losses[:, 0, 0], atol=1e-12)
        np.testing.assert_allclose(fits[:, 1, place], fit[:, 0, 0], atol=1e-9)


def test_the_upper_tail_is_the_complement_of_the_lower():
    lower, upper = (
        statistic_and_variances("repaired", model(0, [interval]), model(1, [interval]))
        for interval in ((0, 0.7), (0.7, 1))
    )
    assert upper == pytest.approx(lower)
