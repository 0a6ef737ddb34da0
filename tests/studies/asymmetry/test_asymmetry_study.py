import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import forecheck as fc
from forecheck.numerics.quantile.regression import window_regressions
from forecheck.studies.asymmetry import application, application_tables, simulation_table
from forecheck.studies.asymmetry.budgets import read_cbo, read_paper
from forecheck.studies.asymmetry.recursive_fits import expanding_expectiles, expanding_quantiles
from forecheck.studies.asymmetry.simulation import simulate
from tests.families.gmm_designs import ar_forecasts

samples = given(st.integers(0, 10_000), st.sampled_from([0.2, 0.5, 0.8]))


def regression(seed):
    outcome, *others = np.random.default_rng(seed).standard_normal((3, 80))
    return outcome, np.array([np.ones(80), *others])


@samples
def test_quantile_fits_agree_with_the_general_solver(seed, level):
    outcome, regressors = regression(seed)
    expected = window_regressions(outcome, regressors.T, level, 0, np.arange(20, 80))
    np.testing.assert_allclose(
        expanding_quantiles(outcome, regressors, level, 20), expected, atol=1e-9
    )


@samples
def test_expectile_fits_meet_their_first_order_conditions(seed, level):
    outcome, regressors = regression(seed)
    residuals = outcome - expanding_expectiles(outcome, regressors, level, 20) @ regressors
    in_window = np.arange(80) < np.arange(20, 80)[:, None]
    scores = (np.abs(level - (residuals < 0)) * residuals * in_window) @ regressors.T
    np.testing.assert_allclose(scores, 0, atol=1e-9)


def test_a_short_simulation_agrees_with_the_paper_however_it_is_chunked(assert_published_beside):
    counts = pd.concat([simulate(0, 2, 0), simulate(2, 200, 0)])
    section = simulation_table.present(counts)
    assert_published_beside(section)
    scores = section.scores[0]
    assert len(scores) == 150
    assert (scores["ours"] - scores["published"]).abs().median() < 0.02
    assert (counts["rejections"][:150] + simulate(2, 5, 0)["rejections"]).equals(
        simulate(0, 5, 0)["rejections"]
    )


def test_cbo(shared):
    forecasts = read_cbo(shared / "data/cbo/deficit_projection_errors.csv")
    assert forecasts.groupby("horizon").size().to_dict() == {1: 42, 2: 41}
    assert forecasts["forecast"][0] == pytest.approx(-204.6 / 39.49175)
    results = application.evaluate_cbo(forecasts, [2019])
    assert not results["tests"].duplicated(["variant", "test", "series"]).any()
    section = application_tables.present("cbo", results)
    share = forecasts.query("horizon == 1").eval("observed < forecast").mean()
    assert (
        section.exhibits[0].body.loc[("Inst = 1", "α"), ("Current year", "all years")]
        == f"{share:.2f}"
    )
    assert not section.scores


def test_another_file_is_refused(tmp_path):
    (path := tmp_path / "other.csv").write_text("date,horizon,forecast\n1,1,2\n")
    with pytest.raises(fc.ForecheckError, match="not CBO's file"):
        read_cbo(path)
    with pytest.raises(fc.ForecheckError, match="like 'IMF Canada'"):
        read_paper(path)


def test_a_copy_of_the_papers_data_is_scored(tmp_path, assert_published_beside):
    # As many negative errors as the IMF made for Italy in the current year: 4 of 25.
    observed = np.random.default_rng(0).standard_normal(25)
    errors = np.where(np.arange(25) % 7 == 3, -1, 1) * np.linspace(1, 2, 25)
    values = np.column_stack([observed - errors, observed + errors])
    fc.Forecasts.from_arrays(observed, values, series="IMF Italy").to_frame().to_csv(
        tmp_path / "a.csv", index=False
    )
    results = application.evaluate_paper(read_paper(tmp_path / "a.csv"))
    assert not results["tests"].duplicated(["variant", "test", "series"]).any()
    section = application_tables.present("paper", results)
    assert_published_beside(section)
    scores = pd.concat(section.scores)
    known = scores[scores["key"].str.contains("current.*inst=1") & (scores["table"] != "table4")]
    assert known["verdict"].tolist() == ["match"] * 5


def test_a_series_that_fails_is_shown():
    good = ar_forecasts(0, horizons=(1, 2)).to_frame().assign(series="good", level=0.5)
    bad = good.assign(series="bad", forecast=good["observed"] + 1)
    section = application_tables.present(
        "medians", application.evaluate_medians(pd.concat([good, bad]))
    )
    assert set(section.exhibits[0].body["1 step ahead", "bad"]) == {"n/a"}
    assert "one sign" in section.notes[0]
