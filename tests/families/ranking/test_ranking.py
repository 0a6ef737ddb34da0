"""Scores and rankings against scoringutils, scoringrules, forecast and ForeComp."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import forecheck as fc
from benchmarks import comparison_designs as designs
from forecheck.families.ranking.confidence_set import set_pvalues
from forecheck.families.shared.score_series import by_date
from forecheck.families.shared.score_table import score_table


@pytest.fixture(scope="module")
def folder(reference):
    return reference / "ranking"


@pytest.fixture(scope="module")
def losses(folder):
    """Forecasts whose squared errors are the reference's losses."""
    return fc.read_forecasts((pd.read_csv(folder / "losses.csv") ** 0.5).assign(y=0.0))


def expected(folder, name):
    return json.loads((folder / f"expected_{name}.json").read_text())


def test_interval_scores_and_their_parts(folder):
    forecasts = fc.Forecasts(pd.read_csv(folder / "quantiles.csv"))
    theirs = pd.read_csv(folder / "expected_wis.csv").rename(columns={"wis": "score"})
    theirs = theirs.drop(columns="date").groupby(["model", "series"]).mean()
    ours = fc.scores(forecasts, ["model", "series"]).set_index(["model", "series"])
    assert_allclose(ours.loc[theirs.index, theirs.columns], theirs, atol=1e-8)
    by_level = fc.scores(forecasts, ["model", "level"]).groupby("model")["score"].mean()
    assert_allclose(2 * by_level, fc.scores(forecasts)["score"])


def test_skill_on_a_ragged_panel(folder):
    result = fc.rank_models(fc.Forecasts(pd.read_csv(folder / "quantiles.csv")))
    theirs = pd.read_csv(folder / "expected_skill.csv").groupby("model")["scaled_to_a"].first()
    assert_allclose(result.cells.set_index("model")["skill"][theirs.index], theirs, atol=1e-8)
    assert np.isnan(result.pvalue) and "only describe" in " ".join(result.notes)


def test_crps_is_fair_where_draws_differ(folder):
    table, theirs = (pd.read_csv(folder / name) for name in ("samples.csv", "expected_crps.csv"))
    draws = fc.read_forecasts(table.assign(date=0, series=table.index.astype(str)))
    assert_allclose(fc.scores(draws, "series")["score"], theirs["crps"], atol=1e-8)
    rows = draws.to_frame()
    both = fc.Forecasts(pd.concat([rows, rows[rows["sample"] < 5].assign(model="few")]))
    fair = fc.scores(both, ["model", "series"])
    assert_allclose(fair.query("model != 'few'")["score"], theirs["fair"], atol=1e-8)
    assert fair.attrs["score"] == "fair CRPS"


@pytest.mark.parametrize("model", "bcd")
def test_two_models(folder, losses, model):
    theirs = expected(folder, "tests")[f"{model} minus a"]
    for method in ("cosine", "hln"):
        cells = fc.diebold_mariano(losses, model, benchmark="a", method=method).cells
        values = [
            [theirs[f"h{h}"][method], theirs[f"h{h}"][f"{method}_pvalue"]] for h in range(1, 5)
        ]
        assert_allclose(cells[["statistic", "pvalue"]], values, atol=1e-8)
        assert ((cells["low"] * cells["high"] > 0) == (cells["pvalue"] < 0.05)).all()
    average = fc.diebold_mariano(losses, model, weights="equal")
    assert average.statistic == pytest.approx(theirs["average_cosine"], abs=1e-8)
    assert average.pvalue == pytest.approx(theirs["average_cosine_pvalue"], abs=1e-8)
    ours = expected(folder, "ours")[f"{model} minus a"]
    reverse = fc.diebold_mariano(losses, "a", benchmark=model)
    assert reverse.uniform_pvalue == pytest.approx(ours["uniform_pvalue"], abs=1e-8)
    over_time = fc.stability(losses.select(horizon=4), model, benchmark="a")
    assert over_time.statistic == pytest.approx(ours["fluctuation_h4"], abs=1e-8)
    assert over_time.critical_values[0.95] == pytest.approx(3.08, abs=0.1)


@pytest.mark.parametrize("weights", ["equal", "relative"])
def test_the_confidence_set(folder, losses, weights):
    table, ours = score_table(losses, None), expected(folder, "ours")
    dated = by_date(table, [0, 1, 2, 3], table.present.all(axis=0), weights)
    directions = pd.read_csv(folder / "directions.csv").to_numpy()
    pvalues, _ = set_pvalues(dated.values, dated.overlap, directions)
    assert_allclose(pvalues, ours[f"set_pvalues_{weights}_weights"], atol=1e-8)
    cells = fc.rank_models(losses, weights=weights).cells.sort_values("model")
    assert cells["in_set"].tolist() == [True, True, True, False]
    uniform = fc.rank_models(losses, method="uniform").cells.sort_values("model")
    assert_allclose(uniform["pvalue"], ours["set_pvalues_uniform"], atol=1e-8)


def test_with_two_models_the_set_is_the_cosine_test(losses):
    pair = losses.select(model=["a", "b"])
    assert fc.rank_models(pair, draws=20_000).pvalue == pytest.approx(
        fc.diebold_mariano(pair).pvalue, abs=0.01
    )


def test_the_interval_of_skill_covers_the_truth():
    rng, covered = np.random.default_rng(0), []
    for _ in range(40):
        cell = (
            fc.rank_models(designs.panel(rng, [1, 1.5], horizons=1))
            .cells.set_index("model")
            .loc["1"]
        )
        covered.append(cell["skill_low"] < 3.25 / 2 < cell["skill_high"])
    assert np.mean(covered) >= 0.85


@settings(max_examples=8)
@given(st.integers(0, 1000), st.floats(1e-3, 1e3))
def test_units_and_order_change_nothing(seed, factor):
    forecasts = designs.panel(
        np.random.default_rng(seed), [1, 1.2, 1.4], series=2, ragged=True, dates=60
    )
    table = forecasts.to_frame()
    table.loc[table["series"] == "0", "forecast"] *= factor
    first, second = (
        fc.rank_models(f).cells.sort_values("model") for f in (forecasts, fc.Forecasts(table[::-1]))
    )
    assert_allclose(first["pvalue"], second["pvalue"], atol=0.002)


def test_input_that_leaves_little_to_rank(losses):
    table = losses.select(model="a", horizon=1).to_frame()
    twins = fc.Forecasts(pd.concat([table, table.assign(model="b")]))
    assert fc.rank_models(twins).cells["pvalue"].tolist() == [1, 1]
    assert (fc.diebold_mariano(twins).pvalue, fc.stability(twins).pvalue) == (1, 1)
    assert "tie" in fc.rank_models(twins).summary()
    apart = fc.Forecasts(pd.concat([table[:60], table[60:].assign(model="b")]))
    for test in (fc.rank_models, fc.diebold_mariano, fc.stability):
        with pytest.raises(fc.ForecheckError, match="no dates in common"):
            test(apart)
    for test in (fc.rank_models, fc.diebold_mariano):
        with pytest.raises(fc.ForecheckError, match="there is one"):
            test(fc.Forecasts(table))
    with pytest.raises(fc.ForecheckError, match="Name one of the 3 rivals"):
        fc.diebold_mariano(losses)
    perfect = fc.rank_models(
        fc.Forecasts(pd.concat([table, table.assign(model="b", forecast=0.0)]))
    )
    assert perfect.cells["model"][0] == "b" and "a score of zero" in " ".join(perfect.notes)


def test_a_short_model_stays_out_of_the_set(losses):
    table = losses.to_frame().query("model != 'c' or date >= 60")
    result = fc.rank_models(fc.Forecasts(table))
    cells = result.cells.set_index("model")
    assert result.nobs == 120 and cells["in_set"].isna().tolist() == (cells.index == "c").tolist()
    assert cells["skill"].notna().all() and "leaves out c" in " ".join(result.notes)


def test_samples_beside_quantiles_are_scored_on_their_levels():
    drawn = designs.samples(np.random.default_rng(0), horizons=1, draws=21).to_frame()
    own = drawn.groupby(["series", "date", "horizon", "observed"])["forecast"].quantile(
        [0.1, 0.5, 0.9]
    )
    own = own.rename_axis([*own.index.names[:-1], "level"]).reset_index().assign(model="quantiles")
    found = fc.scores(fc.Forecasts(pd.concat([drawn, own])))
    assert found["score"][0] == pytest.approx(found["score"][1])
