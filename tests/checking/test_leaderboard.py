"""What a check says of several models, of shortfall and of samples."""

import numpy as np
import pandas as pd
import pytest

import forecheck as fc
from benchmarks.comparison_designs import samples


@pytest.fixture
def folder(shared):
    return shared / "user_files/forecasts"


def leaders(checked):
    return checked.cells.query("test == 'rank_models'").set_index("model")


def test_the_leaderboard_leads(tmp_path):
    rows = samples(np.random.default_rng(0), horizons=2).to_frame()
    late = rows.assign(model="late", forecast=rows["forecast"] + 2 * (rows["date"] >= 80))
    checked = fc.check(fc.Forecasts(pd.concat([late, rows.assign(model="sound")])))
    reading, board, verdict, *_ = checked.summary().split("\n\n")
    sound, worse = (line.split() for line in board.splitlines()[2:4])
    assert (sound[0], sound[-5:], worse[-2:]) == (
        "sound",
        ["is", "the", "best", "may", "be"],
        ["yes", "no"],
    )
    assert reading.startswith("Tested: samples") and "sound was ahead of late" in verdict
    checked.to_html(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    places = [
        page.index(mark)
        for mark in (
            '"leaderboard"',
            '"headline"',
            '"listing"',
            "all_rank_models",
            "all_stability",
        )
    ]
    assert places == sorted(places)


def test_one_model_s_bad_stretch_is_dated():
    signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    shifted = signal + ((np.arange(300) >= 100) & (np.arange(300) < 190))
    result = fc.stability(fc.Forecasts.from_arrays(signal + noise, shifted))
    assert result.pvalue < 0.01 and abs(int(result.cells["first"][0]) - 100) <= 10


def test_42_value_at_risk_models(folder):
    path = folder / "sp500_VaR_0.025_42models.csv"
    found = leaders(fc.check(path, columns="observed=r_t", level=0.025, tests="rank_models"))
    raw = pd.read_csv(path)
    errors = raw.iloc[:, 2:].rsub(raw["r_t"], axis=0)
    losses = (errors * (0.025 - (errors < 0))).mean().sort_values()
    np.testing.assert_allclose(found["score"], losses)
    assert list(found.index) == list(losses.index) and 1 < found["in_set"].sum() < 42


def test_day_ahead_prices(folder):
    options = {"columns": "observed=Real price", "issued_every": "day", "tests": "rank_models"}
    found = leaders(fc.check(folder / "epf_day_ahead.csv", **options))
    assert set(found.index[found["in_set"].astype(bool)]) == {"LEAR Ensemble", "DNN Ensemble"}


def test_scoringutils_samples(folder):
    path = folder / "scoringutils_example_sample_DE.csv"
    checked, raw = fc.check(path), pd.read_csv(path).dropna().query("model == 'UMass-MechBayes'")

    def crps(own):
        draws = own["predicted"].to_numpy()
        return abs(draws - own["observed"]).mean() - abs(draws - draws[:, None]).mean() / 2

    plain = np.mean([crps(own) for _, own in raw.groupby(["forecast_date", "horizon"])])
    assert leaders(checked)["score"]["UMass-MechBayes"] == pytest.approx(plain)
    assert leaders(checked).index[0] == "EuroCOVIDhub-ensemble" and checked.pvalue < 0.05
