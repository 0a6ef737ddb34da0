import re

import numpy as np
import pandas as pd
import polars as pl
import pytest

import forecheck as fc
from forecheck.checking.mending import in_depth
from forecheck.checking.verdict import note_sentences, verdict_sentences
from forecheck.cli import main
from forecheck.families.registry import FOLDERS


def checked(table, **options):
    return fc.check(fc.Forecasts(table), **{"draws": 199, **options}).record


def verdict(record):
    return " ".join(verdict_sentences(record))


def notes(record):
    return " ".join(note_sentences(record))


def test_quantiles_get_the_quantile_families_with_the_librarys_numbers(ar_table):
    table = ar_table()
    record, forecasts = checked(table, seed=3), fc.Forecasts(table)
    tests = record.tests.set_index("test")
    assert tests["counted"].to_dict() == {
        "optimality": True,
        "autocalibration": False,
        "quantile_mz": False,
        "backtest": True,
        "loss_monotonicity": True,
        "stability": False,
    }
    for name in tests.index:
        bootstrap = {} if name == "optimality" else {"draws": 199, "seed": 3}
        result = getattr(fc, name)(forecasts, **bootstrap)
        assert (result.statistic, result.pvalue) == tuple(tests.loc[name, ["statistic", "pvalue"]])
    unmentioned = {"pooled_optimality", "uniformity", "shortfall_backtest", "monitor"}
    assert set(record.skipped["test"]) == set(FOLDERS) - {*tests.index, *unmentioned}
    assert "There are no point forecasts." in notes(record)
    assert verdict(record).startswith("The forecasts may be optimal")
    assert "Not counted: Autocalibration and Quantile MZ" in notes(record)


def test_each_model_gets_the_families_that_fit_it(ar_table):
    record = checked(pd.concat([ar_table(model="fan"), ar_table(levels=None, model="mean")]))
    ran = record.tests.groupby("model")["test"].agg(set)
    assert ran["mean"] == {
        *("optimality", "squared_loss", "horizon_bounds", "flexible_loss", "directive")
    }
    assert "autocalibration" in ran["fan"] and ran["fan"] & ran["mean"] == {"optimality"}
    assert "for mean. There are no quantile forecasts." in notes(record)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda t: t["forecast"] + 0.8, "too high"),
        (lambda t: t["forecast"] - 0.8, "Raise the forecasts"),
        (lambda t: t["forecast"] + 4 * (t["level"] - 0.5), "Narrow the intervals"),
        (lambda t: t["forecast"] - 1.9 * (t["level"] - 0.5), "Widen the intervals"),
    ],
)
def test_the_verdict_names_the_fault(ar_table, fault, words):
    text = verdict(checked(ar_table(400).assign(forecast=fault)))
    assert text.startswith("The forecasts are not calibrated") and words in text


def test_the_verdict_names_the_one_cell_that_fails(ar_table):
    table = ar_table(400)
    table.loc[(table["horizon"] == 2) & (table["level"] == 0.25), "forecast"] -= 1
    text = verdict(checked(table))
    assert "At horizon 2" in text and re.search("25% quantile|50% interval", text)


def test_biased_point_forecasts_fail_at_a_single_horizon(ar_table):
    table = ar_table(200, horizons=[1], levels=None)
    text = verdict(checked(table.assign(forecast=table["forecast"] - 0.4)))
    assert "are not calibrated" in text and "too low" in text


def test_the_verdict_rarely_rejects_optimal_forecasts_and_often_shifted_ones(ar_table):
    def rejects(seed, shift):
        tables = [ar_table(horizons=[1], seed=3 * seed + n, series=f"s{n}") for n in range(3)]
        tables[0]["forecast"] += shift
        return fc.check(fc.Forecasts(pd.concat(tables)), tests="optimality").pvalue <= 0.05

    assert sum(rejects(seed, 0) for seed in range(20)) <= 3
    assert sum(rejects(seed, 0.6) for seed in range(5)) >= 4


def test_one_failing_series_among_many_gets_the_draws_that_it_needs(ar_table):
    tables = [ar_table(700, [1], [0.5], seed=n, series=f"s{n}") for n in range(12)]
    tables[5]["forecast"] += 2
    table, only = pd.concat(tables), {"tests": ("autocalibration",), "size": 0.01}
    record = checked(table, draws=None, **only)
    assert record.tests.set_index("series")["draws"].nlargest(2).to_dict()["s5"] == 4000
    assert "are not calibrated" in verdict(record) and "in doubt" not in verdict(record)
    fixed = checked(table, draws=1000, **only)
    assert set(fixed.tests["draws"]) == {1000}
    assert "in doubt: use --draws 4000" in verdict(fixed)


def test_a_horizon_that_starts_late_costs_the_others_no_dates(ar_table):
    table = ar_table(200, horizons=[1, 2, 3, 4])
    age = table["date"].rank(method="dense")
    record = checked(table[age > table["horizon"].map({1: 0, 2: 0, 3: 160, 4: 190})])
    headline = record.tests.query("test == 'autocalibration'")
    assert headline[["horizons", "nobs"]].to_numpy().tolist() == [["1 and 2", 200], ["3", 40]]
    assert "for horizon 4. Too few dates: no horizon has more than 10" in notes(record)
    assert "separate groups: horizons 1 and 2; horizon 3." in notes(record)


def test_backcasts_do_not_count_and_published_figures_are_left_out(ar_table):
    table = ar_table(horizons=[1])
    biased = table.assign(horizon=-1, forecast=table["forecast"] + 3)
    copied = table.assign(horizon=-2, forecast=table["observed"])
    record = checked(pd.concat([table, biased, copied]))
    backcasts = record.tests.query("backcasts")
    assert set(backcasts["horizons"]) == {"-1"} and backcasts["pvalue"].min() < 0.001
    assert "may be optimal" in verdict(record)
    assert "360 forecasts at horizon -2 that repeat a published outcome" in notes(record)


def test_a_short_sample_is_not_called_calibrated(ar_table):
    assert verdict(checked(ar_table(10))).startswith("Too few dates to tell")


def test_a_family_counts_where_the_one_beside_it_was_not_asked_for(ar_table):
    record = checked(ar_table(700), tests=("quantile_mz", "horizon_bounds"))
    assert record.tests["counted"].tolist() == [True, True]  # the bounds took the medians


def test_a_test_outside_its_range_gives_no_verdict_even_when_asked_for(ar_table):
    table = ar_table().eval("forecast = forecast + 1")
    text = verdict(checked(table, tests="autocalibration"))
    assert text.startswith("No verdict") and "Rejected by Autocalibration" in text


def test_the_verdict_says_when_a_paper_s_test_sees_what_the_headline_does_not():
    """Only the few extreme forecasts are wrong, and ranks ignore how extreme they are."""
    signal, noise = np.random.default_rng(0).standard_normal((2, 1000))
    values = np.where(np.abs(signal) > 2.5, 20 * signal, signal)
    text = verdict(fc.check(fc.Forecasts.from_arrays(signal + noise, values, levels=[0.5])).record)
    assert "The tests disagree. The headline test does not reject" in text
    assert re.search(r"Rejected by Autocalibration \S+, valid on such a sample", text)
    assert text.startswith("The forecasts are not calibrated") and "times as much as it" in text


def test_a_trifle_in_a_long_sample_is_called_small():
    noise = np.random.default_rng(0).standard_normal(20_000)
    forecasts = fc.Forecasts.from_arrays(noise, np.full(20_000, 0.05))
    text = verdict(fc.check(forecasts, tests="optimality").record)
    assert "The fault is small." in text and "To mend" not in text and "recalibrat" not in text


@pytest.mark.parametrize(("end", "advised"), [(400, True), (40, False)])
def test_a_line_is_recommended_only_if_it_has_helped(end, advised):
    """The forecasts are too high until `end`. A line fitted to an old fault does harm."""
    signal, noise = np.random.default_rng(0).standard_normal((2, 400))
    forecasts = fc.Forecasts.from_arrays(signal + noise, signal + 3 * (np.arange(400) < end))
    text = verdict(fc.check(forecasts, tests="optimality").record)
    assert ("x forecast" in text, "we do not recommend" in text) == (advised, not advised)


@pytest.mark.parametrize(
    ("name", "rejected"), [("one_sided", True), ("one_sided_alone", True), ("sparse_counts", False)]
)
def test_the_hard_files(shared, name, rejected):
    result = fc.check(shared / f"user_files/hard/{name}.csv", draws=199)
    assert (
        (result.pvalue <= 0.05) == rejected == ("x forecast" in result.summary().replace("\n ", ""))
    )


def test_regressors_add_the_augmented_test(ar_table):
    table = ar_table(400, horizons=[1])
    known = table.groupby("date")[["observed"]].first().rename(columns={"observed": "level_now"})
    flat = table.assign(forecast=table.groupby("level")["forecast"].transform("mean"))
    record = checked(flat[flat["date"] > known.index[0]], regressors=known, tests=("quantile_mz",))
    assert record.tests["test"].tolist() == ["quantile_mz", "augmented_mz"]
    assert "Given level_now at the origin" in record.tests["finding"].iloc[1]


def test_a_model_s_name_is_never_taken_for_an_option(ar_table):
    """The comparison fails for lack of common dates, in a message that names the models."""
    table = ar_table(200, horizons=[1])
    known = table.groupby("date")[["observed"]].first().rename(columns={"observed": "now"})
    table = table[table["date"] > known.index[1]]
    names = np.where(table["date"] < "2012", "LGBMRegressor", "regressors of block_length")
    record = checked(table.assign(model=names), regressors=known, block_length=4)
    assert "augmented_mz" in set(record.tests["test"])
    assert "Skipped compare_coverage. Cannot compare LGBMRegressor" in notes(record)


def test_regressors_that_serve_no_test_are_an_error_that_names_the_option(ar_table):
    table = ar_table(horizons=[1])
    late = table.groupby("date")[["observed"]].first().rename(columns={"observed": "now"})[60:]
    with pytest.raises(fc.ForecheckError) as raised:
        checked(table, regressors=late)
    assert raised.value.option == "regressors"


@pytest.mark.parametrize("shift", [0, 1])
def test_the_coverage_test_s_warning_reaches_the_terminal_and_the_page(ar_table, tmp_path, shift):
    sound = ar_table(300, horizons=[2], levels=[0.5], model="sound")
    other = sound.assign(model="other", forecast=sound["forecast"] + shift + 0.01)
    result = fc.check(pd.concat([other, sound]), tests="compare_coverage")
    assert (result.tests["pvalue"][0] <= 0.05) == bool(shift)
    result.to_html(tmp_path / "page.html")
    for text in (result.summary(), (tmp_path / "page.html").read_text(), result._repr_html_()):
        assert "reject a true null twice as often" in " ".join(text.split())


def test_a_path_a_frame_and_forecasts_give_what_the_command_does(ar_table, tmp_path, capsys):
    table, path = ar_table(horizons=[1]), tmp_path / "forecasts.parquet"
    table.to_parquet(path)
    assert main(["check", str(path), "--draws", "99"]) == 0
    assert capsys.readouterr().out == fc.check(path, draws=99).summary() + "\n"
    sources = (path, table, pl.from_pandas(table), fc.Forecasts(table))
    assert len({fc.check(source, draws=99).pvalue for source in sources}) == 1


@pytest.mark.parametrize(
    ("options", "words"), [({"draw": 9}, "Did you mean 'draws'"), ({"level": 0.5}, "are read")]
)
def test_an_option_that_would_do_nothing_is_refused(ar_table, options, words):
    with pytest.raises(fc.ForecheckError, match=words):
        checked(ar_table(), **options)


@pytest.mark.parametrize(("shift", "words"), [(2, "lowers the loss"), (0, "raises the loss")])
def test_recalibration_is_reported_whether_it_helps_or_not(ar_table, shift, words):
    forecasts = fc.Forecasts(ar_table().eval(f"forecast = forecast + {shift}"))
    result = fc.check(forecasts, draws=99, tests="backtest")
    assert words in verdict(in_depth(result.record, forecasts, result.settings))


def test_nothing_to_test_is_an_error_with_the_reasons(ar_table):
    with pytest.raises(fc.ForecheckError, match=r"No test can be run.*no outcomes"):
        checked(ar_table().assign(observed=np.nan))


def test_too_many_draws_times_cells_are_refused(ar_table):
    table = ar_table(30, horizons=range(1, 21))
    with pytest.raises(fc.ForecheckError, match="1,000,000 draws of 60 cells are past the limit"):
        checked(table, draws=1_000_000)


@pytest.mark.parametrize(
    "options", [{"draws": "0"}, {"draws": 10**9}, {"seed": "x"}, {"size": "5"}, {"size": "nan"}]
)
def test_bad_settings_are_named(options):
    with pytest.raises(fc.ForecheckError, match=next(iter(options))):
        fc.check("never read.csv", **options)
