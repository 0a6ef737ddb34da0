import numpy as np
import pandas as pd
import pytest

import forecheck as fc
from forecheck.numerics.bootstrap.streams import stream
from forecheck.studies.bounds import simulation
from forecheck.studies.bounds.simulation import count_rejections, draw
from forecheck.studies.bounds.simulation_tables import present

KEYS = ["panel", "H", "meas_error", "test"]


def test_the_design_has_the_papers_moments():
    rng = np.random.default_rng(0)
    samples = [draw(rng) for _ in range(400)]
    truth, medium = (np.concatenate([y[name] for y, _ in samples]) for name in ("zero", "med"))
    optimal, rising = (np.concatenate([f[name] for _, f in samples]) for name in ("size", "B"))
    assert (truth.mean(), truth.var()) == pytest.approx((0.75, 0.5), abs=0.02)
    assert (medium - truth).std() / truth.std() == pytest.approx(0.65, abs=0.02)
    errors = ((truth[:, None] - optimal) ** 2).mean(axis=0)
    np.testing.assert_allclose(errors, 0.5 * (1 - 0.25 ** np.arange(1, 9)), atol=0.02)
    noise = (rising - optimal).std(axis=0) / (0.65 * 0.5**0.5)
    np.testing.assert_allclose(noise, np.linspace(0, 2, 8), atol=0.03)


def test_chunks_add_up():
    parts = pd.concat([count_rejections(0, 1, 0), count_rejections(1, 3, 0)])
    whole = count_rejections(0, 3, 0)
    pd.testing.assert_frame_equal(parts.groupby(KEYS).sum(), whole.groupby(KEYS).sum())


def test_decisions_are_those_of_the_public_function():
    counts = count_rejections(0, 1, 0).set_index(KEYS).sort_index().rejections
    outcomes, panels = draw(stream(0, "bounds", 0))
    for panel, values in panels.items():
        forecasts = fc.Forecasts.from_arrays(outcomes["med"], values)
        pvalues = fc.horizon_bounds(forecasts, method="paper").cells.set_index("subtest").pvalue
        decisions = counts[panel, 8, "med"]
        assert decisions.tolist() == (pvalues[decisions.index] <= 0.1).tolist()


def test_failures_are_counted_and_reported(monkeypatch):
    def with_twins(rng):
        outcomes, panels = draw(rng)
        panels["A"][:, 7] = panels["A"][:, 6]
        return outcomes, panels

    monkeypatch.setattr(simulation, "draw", with_twins)
    counts = count_rejections(0, 1, 0)
    assert counts.failures.sum() == 9 * 3
    assert "27 tests could not be computed" in present(counts).notes[0]


def test_a_short_run_is_near_the_published_tables(assert_published_beside):
    presentation = present(count_rejections(0, 40, 0))
    assert_published_beside(presentation)
    scores = pd.concat(presentation.scores)
    assert len(scores) == 444
    assert (scores.ours - scores.published).abs().mean() < 4
    assert [table.body.shape for table in presentation.exhibits] == [(18, 6), (70, 6)]
