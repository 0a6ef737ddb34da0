import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.stats import norm

import forecheck as fc

RHO = 0.5


def table(coverages, *, dates=300, horizons=(1,), levels=(0.2,), seed=0):
    """Quantiles of an AR(1). A model covers its entry of `coverages` more than it should."""
    shocks = np.random.default_rng(seed).standard_normal(dates + 50)
    y, t = lfilter([np.sqrt(1 - RHO**2)], [1, -RHO], shocks), np.arange(50, dates + 50)
    cells = [(model, h, level) for model in coverages for h in horizons for level in levels]
    quantiles = [
        RHO**h * y[t - h] + np.sqrt(1 - RHO ** (2 * h)) * norm.ppf(level + coverages[model])
        for model, h, level in cells
    ]
    keys = pd.DataFrame(cells, columns=["model", "horizon", "level"])
    return (
        keys.loc[keys.index.repeat(dates)]
        .assign(date=np.tile(t, len(cells)), observed=np.tile(y[t], len(cells)))
        .assign(forecast=np.concatenate(quantiles))
        .reset_index(drop=True)
    )


def compare(frame, *arguments, **options):
    return fc.compare_coverage(fc.Forecasts(frame), *arguments, **options)


def written_out(hits, nominal, x, periods, horizon, length):
    """The statistic and its standard error, from full matrices. `hits` is [date, model]."""
    dates, variables = x.shape
    z = (x[:, None] - x) / (variables * x.std(axis=0, ddof=1) * dates ** (-1 / 3))
    k = np.maximum(0, 1 - z**2 / 5).prod(axis=2) * (np.abs(periods[:, None] - periods) >= horizon)
    low, high = np.quantile(x, [0.01, 0.99], axis=0)
    assert (k.sum(axis=1) > 0).all()
    keep = ((x >= low) & (x <= high)).all(axis=1)
    coverage = k @ hits / k.sum(axis=1, keepdims=True)
    error = coverage - nominal
    loss = keep * ((error * (hits - nominal)) @ [1, -1])
    terms = keep * ((error**2 - (error**2).mean(axis=0) + 2 * error * (hits - coverage)) @ [1, -1])
    blocks = np.convolve(terms, np.ones(length), "valid")
    return loss.sum() / np.sqrt(dates), np.sqrt(dates / length * (blocks**2).sum()) / len(blocks)


def test_an_interval_with_holes_and_two_variables_equals_the_formulas():
    frame = table({"a": 0.05, "b": -0.03}, dates=150, horizons=[3], levels=[0.1, 0.9])
    frame = frame[~((frame["model"] == "b") & (frame["date"] % 7 == 0))]
    x = pd.DataFrame(np.random.default_rng(1).uniform(size=(200, 2)), columns=["u", "v"])
    result = compare(frame, x, intervals=[(0.1, 0.9)])

    wide = frame.pivot(index=["date", "observed"], columns=["level", "model"], values="forecast")
    wide = wide.dropna()
    dates, y = (wide.index.get_level_values(name).to_numpy() for name in ("date", "observed"))
    hits = ((wide[0.1].lt(y, axis=0)) & (wide[0.9].ge(y, axis=0))).to_numpy(float)
    statistic, error = written_out(hits, 0.8, x.to_numpy()[dates - 3], dates, 3, 6)
    assert result.statistic == pytest.approx(statistic)
    assert result.pvalue == pytest.approx(2 * norm.sf(abs(statistic) / error))
    assert result.critical_values[0.95] == pytest.approx(1.959964 * error)
    assert (result.nobs, result.dropped) == (len(dates), 150 - len(dates))
    assert result.cells["rival_coverage"][0] == hits[:, 1].mean()


def test_one_comparison_names_the_better_model_and_labels_the_test_as_ours():
    frame = table({"off": 0.2, "exact": 0})
    result, mirrored = compare(frame), compare(frame, benchmark="exact")
    assert result.pvalue < 0.01
    assert result.better == mirrored.better == "exact"
    assert result.statistic == pytest.approx(-mirrored.statistic)
    assert result.statistic > 0
    assert "exact covers better." in result.summary()
    assert "not the authors'" in result.title
    assert "forecheck's repair" in result.to_frame()["notes"][0]


def test_the_reality_check_adds_up_cells_that_equal_the_single_tests():
    frame = table({"a": 0.15, "b": 0, "c": 0.3}, horizons=[1, 5], levels=[0.2, 0.5])
    frame = frame[(frame["model"] != "c") | (frame["date"] > 200)]
    result = compare(frame)
    assert len(result.cells) == 8
    assert result.statistic == pytest.approx((result.cells["statistic"].clip(0) ** 2).sum())
    assert result.pvalue < 0.1
    assert result.better == "b"
    assert "overlap" in result.notes[-1]
    assert compare(frame, benchmark="b").pvalue > 0.5
    for cell in result.cells.itertuples():
        pair = fc.Forecasts(frame).select(
            model=["a", cell.rival], horizon=cell.horizon, level=cell.upper
        )
        alone = fc.compare_coverage(pair)
        assert (cell.statistic, cell.pvalue) == pytest.approx((alone.statistic, alone.pvalue))


def test_a_repeated_rival_gives_the_one_sided_test():
    frame = table({"a": 0.12, "b": 0, "twin": 0})
    result = compare(frame, draws=20000)
    assert result.statistic > 0
    assert result.pvalue == pytest.approx(result.cells["pvalue"][0] / 2, abs=0.005)


def test_size_with_uneven_coverage_and_power():
    def rejections(coverages, runs):
        results = [compare(table(coverages, dates=240, seed=seed)) for seed in range(runs)]
        return [result.better for result in results if result.pvalue <= 0.1]

    assert 5 <= len(rejections({"high": 0.1, "low": -0.1}, 120)) <= 19
    picks = rejections({"exact": 0, "low": -0.15}, 20)
    assert picks == ["exact"] * len(picks)
    assert len(picks) >= 17


@pytest.mark.parametrize("levels", [[0.2], [0.2, 0.5]])
def test_identical_models_give_one(levels):
    result = compare(table({"a": 0.1, "b": 0.1}, levels=levels))
    assert (result.statistic, result.pvalue, result.better) == (0, 1, None)


@settings(max_examples=15)
@given(st.integers(0, 99), st.integers(-8, 8), st.integers(-100, 100))
def test_units_and_the_order_of_rows_do_not_matter(seed, power, shift):
    frame = table({"a": 0.1, "b": 0, "c": -0.1}, dates=80, seed=seed)
    moved = frame.assign(
        **{name: (frame[name] + shift) * 10.0**power for name in ("observed", "forecast")}
    ).sample(frac=1, random_state=seed)
    before, after = (
        compare(rows, benchmark="a").cells.sort_values("rival") for rows in (frame, moved)
    )
    np.testing.assert_allclose(after["pvalue"], before["pvalue"], atol=1e-8)


@pytest.mark.parametrize("frequency", ["MS", "W-SAT", "B"])
def test_the_default_is_the_outcome_at_the_origin(frequency):
    frame = table({"a": 0.1, "b": 0}, horizons=[2])
    expected = compare(frame, frame.groupby("date")["observed"].first().rename("y")).statistic
    calendar = pd.date_range("1990-01-01", periods=350, freq=frequency)
    dated = frame.assign(date=calendar[frame["date"]], origin=calendar[frame["date"] - 2])
    result = compare(dated)
    assert result.statistic == pytest.approx(expected)
    assert result.nobs == 298


def test_nowcasts_and_backcasts_never_condition_on_their_own_outcome():
    frame = table({"a": 0.1, "b": 0}, horizons=[1, 2, 3])
    result = compare(frame.assign(horizon=frame["horizon"] - 2))
    assert result.pvalue == compare(frame).pvalue
    assert result.cells["horizon"].tolist() == [-1, 0, 1]
    assert "2 periods before" in " ".join(result.notes)


def test_what_cannot_be_compared_is_left_out_with_its_cause():
    frame = table({"a": 0.1, "b": 0, "short": 0, "median": 0}, levels=[0.2, 0.5])
    frame = frame[(frame["model"] != "short") | (frame["date"] < 70)]
    frame = frame[(frame["model"] != "median") | (frame["level"] == 0.5)]
    points = frame[frame["model"] == "median"].assign(model="mean", level=np.nan)
    flat = frame[frame["model"] <= "b"].assign(series="flat", observed=0.0)
    result = compare(pd.concat([pd.concat([points, frame]).assign(series="y"), flat]))
    assert result.model == "a"
    assert result.cells[["rival", "upper"]].to_numpy().tolist() == [
        ["b", 0.2],
        ["b", 0.5],
        ["median", 0.5],
    ]
    notes = " ".join(result.notes)
    assert "a against short (y). Too few dates: 19" in notes
    assert "a against median (y). Only one of the two models has level 0.2" in notes
    assert "a against b (flat). The conditioning variable 'the outcome' is constant" in notes
    assert "a against mean" in notes


def test_curves_show_where_a_model_fails():
    frame = table({"exact": 0, "static": 0}, dates=4000)
    frame.loc[frame["model"] == "static", "forecast"] = norm.ppf(0.2)
    curves = compare(frame).curves.pivot(index="value", columns="model", values="coverage")
    assert np.abs(curves["exact"] - 0.2).max() < 0.04
    assert curves["static"].iloc[0] > 0.35
    assert curves["static"].iloc[-1] < 0.08


def test_memory_grows_linearly():
    def peak(dates):
        forecasts = fc.Forecasts(table({"a": 0.1, "b": 0, "c": 0}, dates=dates))
        tracemalloc.start()
        fc.compare_coverage(forecasts)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(100)
    assert peak(20000) < min(12 * peak(2000), 50e6)


PAIR = table({"a": 0.1, "b": 0}, dates=100)
IS_B = PAIR["model"].eq("b")
NOISE = pd.DataFrame(np.random.default_rng(0).normal(size=(150, 5)), columns=list("vwxyz"))


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (PAIR[IS_B], {}, "only one model, 'b'"),
        (PAIR, {"benchmark": "c"}, "Unknown benchmark 'c'"),
        (PAIR[IS_B ^ (PAIR["date"] < 100)], {}, "a against b. No dates in common"),
        (PAIR.assign(level=0.2 + IS_B / 10), {}, "No levels in common"),
        (PAIR.assign(horizon=1 + IS_B), {}, "No forecasts in common"),
        (PAIR, {"conditioning": NOISE[["v"]].assign(k=0.1)}, "'k' is constant"),
        (PAIR, {"conditioning": NOISE}, "5 conditioning variables.*at most four"),
        (PAIR, {"conditioning": NOISE[["v"]][:60]}, "Too few dates: 11"),
        (PAIR, {"conditioning": NOISE[["v"]].assign(w=np.inf)}, "is infinite"),
        (PAIR, {"conditioning": [1, 2]}, "regressors must be a data frame"),
        (PAIR, {"intervals": [(0.1, 0.2)]}, "ends at level 0.1, but a has only"),
        (PAIR, {"intervals": [(0.9, 0.1)]}, "0 ≤ lower < upper ≤ 1"),
        (PAIR, {"intervals": []}, "pairs of levels"),
        (PAIR, {"intervals": (0, 1)}, "covers every outcome"),
        (PAIR, {"block_length": 60}, "at most 49"),
        (PAIR, {"block_length": 0}, "block_length must be"),
        (PAIR, {"draws": 0}, "draws must be"),
        (PAIR.drop(columns="level"), {}, "needs quantile forecasts"),
        (PAIR.drop(columns="observed"), {}, "needs outcomes"),
    ],
)
def test_bad_input_names_its_cause(frame, options, message):
    with pytest.raises(fc.ForecheckError, match=message):
        compare(frame, **options)


def test_a_trend_at_a_long_horizon_has_too_few_neighbours():
    frame = table({"a": 0.1, "b": 0}, dates=400, horizons=[40])
    with pytest.raises(fc.ForecheckError, match="Too few neighbours"):
        compare(frame, pd.Series(np.arange(450.0), name="trend"))
