import numpy as np
import pandas as pd
import pytest

from forecheck.families.coverage.fitted_models import compare_quantile_models
from forecheck.numerics.bootstrap.streams import stream
from forecheck.studies.coverage import simulation, stress
from forecheck.studies.coverage.simulation_tables import present, rejection_rates, stress_rates


@pytest.fixture(scope="module")
def simulated():
    return simulation.simulate(first=0, stop=100, seed=0)


@pytest.fixture(scope="module")
def stressed():
    return stress.simulate(first=0, stop=300, seed=0)


@pytest.mark.parametrize("module", [simulation, stress])
def test_chunks_change_nothing(module):
    chunks = [module.simulate(first=first, stop=stop, seed=3) for first, stop in ((0, 1), (1, 3))]
    whole = module.simulate(first=0, stop=3, seed=3)
    pd.testing.assert_frame_equal(pd.concat(chunks, ignore_index=True), whole)


def test_a_replication_is_what_a_user_would_get():
    generator = stream(0, "coverage", 240, 0)
    x = pd.DataFrame(simulation.predictor_paths(generator, 240, 2), columns=["x1", "x2"])
    y = (x["x1"] + x["x2"] + generator.standard_normal(240)).set_axis(x.index + 1)
    rows = simulation.simulate(first=0, stop=1, seed=0).query("T == 240 and dgp == 1")
    models = {"first": ["x1"], "second": ["x2"], "both": ["x1", "x2"]}
    for mode, length in (("repaired", None), ("published", 1)):
        result = compare_quantile_models(
            y, x, models, levels=[0.1, 0.2, 0.3], mode=mode, block_length=length
        )
        np.testing.assert_allclose(rows[mode][:3], result.cells["pvalue"][:3], rtol=1e-6)
        if mode == "repaired":
            assert rows[mode].iloc[-1] == pytest.approx(result.pvalue, abs=0.06)
        else:
            assert rows["statistic"].iloc[-1] == pytest.approx(result.statistic, rel=1e-6)


def test_size_and_power_of_the_fitted_form_in_both_modes(simulated):
    rates = rejection_rates(simulated).query("alpha == 0.1")
    mean = rates.groupby(["table", "dgp", "method"])["rate"].mean()
    assert mean[1, 1].between(0.03, 0.14).all()
    assert mean[2, 1].between(0.03, 0.15).all()
    assert (rates.query("dgp in (2, 3)").groupby(["table", "method"])["rate"].mean() < 0.06).all()
    assert (rates.query("dgp == 4 and T == 960 and tau != 0.1")["rate"] > 0.9).all()


def test_the_repair_holds_its_size_where_the_published_test_fails(stressed):
    rates = stress_rates(stressed).set_index(["mode", "design", "P"]).sort_index()
    nulls = ["noise", "two_predictors", "three_predictors", "unseen_predictor"]
    assert rates["rate"]["repaired"][nulls].between(0.02, 0.13).all()
    assert rates["rate"]["published", "three_predictors", 480] > 0.9
    assert rates["for_first"]["repaired", "first_is_better", 480] > 0.6
    assert rates["for_second"]["repaired", "first_is_better", 480] == 0
    assert rates["for_second"]["published", "first_is_better", 480] > 0.1


def test_every_published_rate_is_scored_and_the_repair_is_labelled(
    simulated, stressed, assert_published_beside
):
    shown = present(simulation=simulated, stress=stressed)
    assert_published_beside(shown)
    scores = pd.concat(shown.scores)
    assert len(scores) == 360
    assert (scores["verdict"] == "match").sum() >= 300
    for table in shown.exhibits:
        assert "repaired (ours)" in table.body.to_string()
        assert "not the authors'" in table.note
        assert table.body.notna().all(axis=None)
