"""Each guess is held against the numbers, and the advice that follows leads to the truth."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import forecheck as fc
from benchmarks import designs
from benchmarks.false_warnings import shapes
from tests.readers.following import follow, options, warnings

COUNT = 300


@pytest.fixture
def truth():
    """An AR(1), and its mean one step ahead."""
    y = 20 + signal.lfilter([1], [1, -0.8], np.random.default_rng(1).standard_normal(COUNT + 1))
    dates = pd.date_range("2000", periods=COUNT, freq="MS")
    return pd.DataFrame({"date": dates, "actual": y[1:]}), 20 + 0.8 * (y[:-1] - 20)


def quantiles(truth, **levels):
    table, mean = truth
    return table.assign(**{name: mean + stats.norm.ppf(level) for name, level in levels.items()})


@pytest.mark.parametrize(
    "levels",
    [
        {"P10": 0.9, "P50": 0.5, "P90": 0.1},  # as the energy industry writes them
        {"P90": 0.1},
        {"q1": 0.1, "q5": 0.5, "q9": 0.9},
        {"lower_5": 0.05},
        {"lower_2.5": 0.025, "upper_97.5": 0.975},
        {"lwr80": 0.1, "upr80": 0.9},
        {"ci90_low": 0.05, "ci90_high": 0.95},
        {"Lo 80": 0.1, "Hi 80": 0.9, "Lo.95": 0.025, "Hi.95": 0.975},
        {"80%_lower": 0.1, "80%_upper": 0.9},
        {"lowerBound": 0.05, "upperBound": 0.95},
        {"pessimistic": 0.05, "optimistic": 0.95},
        {"5": 0.05, "50": 0.5, "95": 0.95},
    ],
    ids=" ".join,
)
def test_levels_end_up_as_the_data_has_them(truth, levels):
    read, _ = follow(quantiles(truth, **levels))
    assert read.levels == pytest.approx(sorted(levels.values()))
    assert (len(read.models), warnings(read)) == (1, [])
    lowest = read.select(level=read.levels[0]).to_frame()["forecast"]
    np.testing.assert_allclose(lowest, truth[1] + stats.norm.ppf(read.levels[0]))


def test_bad_forecasts_under_plain_names_are_tested(truth):
    for names in (("q0.05", "q0.95"), ("5%", "95%"), ("q5", "q95"), ("lower_90", "upper_90")):
        read = fc.read_forecasts(quantiles(truth, **dict(zip(names, (0.4, 0.6), strict=True))))
        assert (read.levels, warnings(read)) == ((0.05, 0.95), [])
    assert fc.optimality(read).pvalue < 0.001


def test_an_option_wins(truth):
    reversed_names = quantiles(truth, P10=0.9, P90=0.1)
    for given in ({"wide": "level"}, {"level": [0.1, 0.9]}):
        table = fc.read_forecasts(reversed_names, **given).select(level=0.1).to_frame()
        assert table["forecast"].tolist() == reversed_names["P10"].tolist()
    ordered = fc.read_forecasts(quantiles(truth, a=0.3, b=0.7), wide="model")
    assert (ordered.models, warnings(ordered)) == (("a", "b"), [])


def test_a_deviation_under_any_name(truth):
    table, mean = truth
    read, flags = follow(table.assign(m=mean, s=np.linspace(0.9, 1.1, COUNT)))
    assert (flags, read.levels) == ("--columns forecast=m --columns sd=s", (0.1, 0.5, 0.9))


def test_unused_bounds_and_errors_are_offered(truth):
    table = truth[0].assign(forecast=truth[1])
    assert follow(table.assign(min=truth[1] - 1.6, max=truth[1] + 1.6))[0].levels == (0.05, 0.95)
    assert follow(table.assign(se=1.0))[0].levels == (0.1, 0.5, 0.9)
    parameter = truth[0].assign(
        arima=truth[1], **{"ses_0.3": truth[1] + np.sin(np.arange(COUNT)) / 9}
    )
    assert follow(parameter)[0].models == ("arima", "ses_0.3")


def test_dates_are_known_by_their_numbers_and_measurements_are_not(truth):
    table, dates = truth[0][["actual"]].assign(a=truth[1]), truth[0]["date"]
    for numbers in (100 * dates.dt.year + dates.dt.month, dates.to_numpy("M8[s]").astype(int)):
        assert fc.read_forecasts(table.assign(x=numbers)).to_frame()["date"].tolist() == list(dates)
    assert fc.read_forecasts((2000 + 3 * (table - 20)).round()).models == ("a",)


def test_a_rival_that_went_untested(truth):
    table, mean = truth
    noise = np.random.default_rng(0).standard_normal(COUNT)
    read, _ = follow(table.assign(forecast=mean, naive=mean + noise / 3, vix=noise, e=noise + 1))
    assert (read.models, warnings(read)) == (("forecast", "naive"), [])


@pytest.mark.parametrize(
    "columns",
    [
        {"risk": (0.01, -1), "level": 0.99},
        {"risk": (0.01, -1), "level": 0.01},
        {"risk": (0.01, 1), "level": 0.99},
        {"VaR95": (0.05, -1), "VaR99": (0.01, -1)},
        {"VaR_5%": (0.05, -1), "VaR_1%": (0.01, -1)},
        {"q99": (0.01, -1)},
    ],
    ids=str,
)
def test_value_at_risk_in_every_convention(columns):
    rng = np.random.default_rng(0)
    scale = np.exp(np.sin(np.arange(500) / 20) / 2)
    table = pd.DataFrame({"day": range(500), "pnl": scale * rng.standard_normal(500)})
    for name, value in columns.items():
        table[name] = value if name == "level" else value[1] * scale * stats.norm.ppf(value[0])
    read, flags = follow(table)
    rows = read.to_frame()
    assert (flags, warnings(read)) == ("--value-at-risk", [])
    np.testing.assert_allclose(
        rows["forecast"], scale[rows["date"]] * stats.norm.ppf(rows["level"])
    )
    assert warnings(fc.read_forecasts(table, value_at_risk=False)) == []


@pytest.mark.parametrize("late", [1, 2, -2])
def test_dates_that_are_off(late):
    rng = np.random.default_rng(0)
    mean = 3 * rng.standard_normal(COUNT)
    hours = pd.date_range("2020", periods=COUNT, freq="h")
    outcomes = pd.Series(mean + rng.standard_normal(COUNT), hours, name="load")
    table = pd.DataFrame({"time": hours - pd.Timedelta(hours=late), "forecast": mean})
    read, flags = follow(table, outcomes)
    rows = read.to_frame().dropna()
    assert options(flags) == {"shift": str(late)}
    np.testing.assert_allclose(rows["forecast"], pd.Series(mean, hours)[rows["date"]])
    np.testing.assert_allclose(rows["observed"], outcomes[rows["date"]])


def test_forecasts_that_seem_to_know_the_next_outcome(truth):
    table, mean = truth
    read, flags = follow(table[:-2].assign(forecast=mean[2:]))
    rows = read.to_frame().dropna()
    assert flags == "--shift 2"
    np.testing.assert_allclose(
        rows[["forecast", "observed"]].T, [mean[2:-2], table["actual"][2:-2]]
    )


def test_a_longer_horizon_than_the_assumed(truth):
    table = truth[0].assign(forecast=20 + 0.8**4 * (truth[0]["actual"].shift(4) - 20))[4:]
    read, _ = follow(table)
    assert 3 <= read.horizons[0] <= 5
    assert warnings(fc.read_forecasts(table, horizon=1)) == []


def test_a_row_that_holds_the_path_of_its_date(truth):
    table = truth[0].assign(**{f"h{h}": 20 + 0.8**h * (truth[0]["actual"] - 20) for h in (1, 2, 3)})
    read, flags = follow(table)
    assert (flags, warnings(read)) == ("--columns origin=date", [])
    assert (
        read.select(horizon=3).to_frame()["observed"][:-3].tolist() == table["actual"][3:].tolist()
    )


def test_numbered_models_that_are_horizons(truth):
    past = {f"pred{h}": 20 + 0.8**h * (truth[0]["actual"].shift(h) - 20) for h in (1, 2, 3)}
    read, flags = follow(truth[0].assign(**past)[3:])
    assert (flags, read.horizons, read.models) == ("--wide horizon", (1, 2, 3), ("forecast",))


def test_columns_that_tell_rows_apart(truth):
    table = truth[0].assign(forecast=truth[1])
    shops = pd.concat(
        [table.assign(shop="a"), table.assign(shop="b", actual=table["actual"] + 0.1)]
    )
    assert follow(shops)[0].series == ("a", "b")
    assert follow(shops.drop(columns="date"))[0].series == ("a", "b")
    assert follow(pd.concat([table.assign(by="a"), table.assign(by="b")]))[0].models == ("a", "b")


def test_few_rightly_labelled_files_are_doubted():
    doubted = []
    for number, design in enumerate((*designs.QUANTILE, *designs.POINT)):
        fault = (None, *designs.FAULTS)[number % 4]
        for table in shapes(design(np.random.default_rng(number), fault)).values():
            codes = {note.code for note in warnings(fc.read_forecasts(table))}
            doubted.append(bool(codes - {"like_quantiles"}))  # A large bias does look like that.
    assert np.mean(doubted) <= 0.02


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", ["Москва", "Казань"]),
        ("cp1251", ["Тула", "Омск"]),
        ("gbk", ["北京", "上海"]),
        ("cp949", ["서울특별시", "부산"]),
        ("cp932", ["東京", "おおさか"]),
        ("big5", ["臺北市", "高雄"]),
        ("cp1253", ["Αθήνα", "Πάτρα"]),
        ("cp1250", ["Łódź", "Poznań"]),
    ],
)
def test_a_doubtful_code_page_is_a_warning(write, page, names):
    path = write(f"date,series,forecast\n1,{names[0]},2\n1,{names[1]},3\n".encode(page))
    guessed, (read, flags) = fc.read_forecasts(path), follow(path)
    assert (set(guessed.series), flags, warnings(read)) == (set(names), f"--encoding {page}", [])
