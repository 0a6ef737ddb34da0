import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecheck.numerics.bootstrap.resampling import block_counts, block_starts
from forecheck.numerics.compiled import sparing_the_compiler
from forecheck.numerics.quantile import lines
from forecheck.numerics.quantile.bootstrap import resampled_regressions
from forecheck.numerics.quantile.loss import quantile_loss
from forecheck.numerics.quantile.regression import window_regressions


@pytest.fixture(autouse=True, scope="module")
def sparing():
    with sparing_the_compiler():
        yield


def sample(seed, rows, decimals, offset=0):
    rng = np.random.default_rng(seed)
    x = (offset + 3 * rng.normal(size=rows)).round(decimals)
    y = (x + 2 * rng.standard_t(4, rows)).round(decimals) - x
    return x, y, block_counts(block_starts(rng, rows, 4, 100), rows, 4)


def both(x, y, level, counts):
    design = np.array([np.ones(len(x)), x])
    arguments = design[None], y[None], np.array([level]), counts
    return design, lines.resampled_lines(*arguments), resampled_regressions(*arguments)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.integers(0, 10_000),
    st.integers(20, 90),
    st.sampled_from([-1, 0, 1, 2, 9]),
    st.sampled_from([0, 100, 1e7]),
    st.sampled_from([0.01, 0.1, 0.25, 0.5, 0.9]),
)
def test_every_line_has_the_least_loss_whatever_the_ties(seed, rows, decimals, offset, level):
    x, y, counts = sample(seed, rows, decimals, offset)
    design, ours, general = both(x, y, level, counts)

    def losses(coefficients, weights):
        return (weights * quantile_loss(y[:, None], design.T @ coefficients, level)).sum(axis=0)

    drawn = (losses(f.coefficients.T + f.deviations[0], counts) for f in (ours, general))
    assert next(drawn) == pytest.approx(next(drawn), rel=1e-6)
    stops = np.arange(10, rows)
    inside = np.arange(rows)[:, None] < stops
    expected = losses(window_regressions(y, design.T, level, 0, stops).T, inside)
    found = losses(lines.window_lines(y, x, level, 0 * stops, stops).T, inside)
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("decimals", "share"), [(9, 0), (1, 0.005)])
def test_the_lines_are_the_general_solvers_but_for_a_few_of_equal_loss(decimals, share):
    differ = []
    for seed in range(30):
        x, y, counts = sample(seed, 100, decimals)
        _, ours, general = both(x, y, 0.5, counts)
        assert ours.coefficients == pytest.approx(general.coefficients)
        differ += list(np.abs(ours.deviations - general.deviations)[0].max(axis=0) > 1e-9)
    assert np.mean(differ) <= share


def test_an_ordinary_sample_needs_no_compiled_solver(monkeypatch):
    monkeypatch.delattr(lines, "resampled_regressions")
    monkeypatch.delattr(lines, "window_regressions")
    x, y, counts = sample(0, 100, 2)
    found = lines.resampled_lines(np.array([[x**0, x]]), y[None], np.array([0.1]), counts)
    whole = lines.window_lines(y, x, 0.1, np.array([0]), np.array([100]))
    assert whole == pytest.approx(found.coefficients)
