"""Long and wide tables, folders, and the layouts of other tools."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import forecheck as fc


def wide(names, **more):
    values = {name: [place + 1.0, place + 1.5] for place, name in enumerate(names)}
    return pd.DataFrame({"date": ["2020Q1", "2020Q2"], "actual": [1.0, 2.0], **values, **more})


def cells(forecasts):
    """(model, horizon, level) of each column of `wide`, in order."""
    first = forecasts.to_frame().query("forecast % 1 == 0").sort_values("forecast")
    first = first.reindex(columns=["model", "horizon", "level"]).fillna(0)
    return list(first.itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("names", "levels"),
    [
        ("q0.05 q0.5 q0.95", (0.05, 0.5, 0.95)),
        ("5% 50% 97.5%", (0.05, 0.5, 0.975)),
        ("0.05 X0.5 quantile_0.95", (0.05, 0.5, 0.95)),
        ("Q05 median P95", (0.05, 0.5, 0.95)),
        ("q025 q500 q975", (0.025, 0.5, 0.975)),
        ("q005 q050 q095", (0.05, 0.5, 0.95)),
        ("q0.5 q2.5 q99.5", (0.005, 0.025, 0.995)),
        ("lower_80 mean upper_80", (0.1, 0, 0.9)),
        ("forecast q10", (0, 0.1)),
    ],
)
def test_wide_by_level(write, names, levels):
    forecasts = fc.read_forecasts(write(wide(names.split())))
    assert cells(forecasts) == [("forecast", 1, level) for level in levels]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("h1 H_2 t+3", [("forecast", h, 0) for h in (1, 2, 3)]),
        ("0 1 4", [("forecast", h, 0) for h in (0, 1, 4)]),
        ("h-1 h0 h1", [("forecast", h, 0) for h in (-1, 0, 1)]),
        ("ar_h1_q05 ar_h2_q05 rw_5%_h1", [("ar", 1, 0.05), ("ar", 2, 0.05), ("rw", 1, 0.05)]),
        ("HS-250d Median-Comb GARCH", [(m, 1, 0) for m in ("HS-250d", "Median-Comb", "GARCH")]),
        ("VaR_1% vix", [("forecast", 1, 0.01)]),
        ("arima ets error arima_lower", [("arima", 1, 0), ("ets", 1, 0)]),
    ],
)
def test_wide_by_horizon_and_model(write, names, expected):
    assert cells(fc.read_forecasts(write(wide(names.split())))) == expected


@pytest.mark.parametrize("names", ["q1 q2 q3 q4", "5 50 95", "f1 f2", "q0.05 q50"])
def test_names_that_could_mean_two_things(names):
    with pytest.raises(fc.ForecheckError, match=r"--wide|--level"):
        fc.read_forecasts(wide(names.split()))


def test_var_at_99_per_cent():
    assert fc.read_forecasts(wide([], VaR99=[-2.0, -3.0])).levels == (0.01,)
    losses = wide([], VaR99=[2.0, 3.0])
    assert any("--value-at-risk" in note for note in fc.read_forecasts(losses).notes)
    table = fc.read_forecasts(losses, outcome_transform="negate").to_frame()
    assert table[["level", "observed"]].to_numpy().tolist() == [[0.99, -1], [0.99, -2]]


def test_outcomes_for_each_horizon():
    table = pd.DataFrame({"origin": [1, 2], "fc_h1": 0.0, "fc_h5": 0.0, "y_h1": 1.0, "y_h5": 5.0})
    read = fc.read_forecasts(table).to_frame()
    assert read["observed"].tolist() == read["horizon"].tolist() == [1, 1, 5, 5]


def test_the_outcome_is_never_guessed():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"date": range(200), "r": rng.normal(size=200), "a": -2.0, "b": -2.5})
    with pytest.raises(fc.ForecheckError, match=r"'r', 'a', 'b'.*--columns observed=r"):
        fc.read_forecasts(table)
    as_points = fc.read_forecasts(table, columns={"observed": "R"})
    assert any(note.startswith("Warning") and "--level" in note for note in as_points.notes)
    named = fc.read_forecasts(table, columns=["observed=r", "forecast=b"], level="1%", horizon=10)
    assert (named.models, named.levels, named.horizons) == (("b",), (0.01,), (10,))
    assert fc.read_forecasts(table, columns="observed=").models == ("r", "a", "b")


def test_two_names_for_one_role():
    with pytest.raises(fc.ForecheckError, match=r"'actual', 'y' could be the column `observed`"):
        fc.read_forecasts(wide(["forecast", "y"]))


def test_columns_in_another_language(clean):
    names = ["Stichtag", "Ort", "Vorlauf", "Niveau", "Modell", "Prognose", "Ist"]
    read = fc.read_forecasts(
        clean.set_axis(names, axis=1), columns=dict(zip(clean, names, strict=True))
    )
    assert_frame_equal(read.to_frame(), fc.Forecasts(clean).to_frame())


def test_where(clean):
    read = fc.read_forecasts(clean, where=["series=6", "horizon=2", "level=5%,0.5"])
    assert (read.series, read.horizons, len(read)) == (("06",), (2,), 10)
    assert "Left out 20 rows whose series is not '6'." in read.notes
    with pytest.raises(fc.ForecheckError, match=r"has no '3'; it has 1, 2"):
        fc.read_forecasts(clean, where={"horizon": 3})


def test_nixtla():
    table = pd.DataFrame(
        {"unique_id": 7, "ds": ["2020-02-01", "2020-03-01"], "cutoff": "2020-01-01"}
    )
    table = table.assign(y=1.0, Naive=1.0, ETS=2.0, **{"ETS-lo-95": 3.0, "ETS-hi-80.5": 4.0})
    forecasts = fc.read_forecasts(table)
    assert (forecasts.series, forecasts.horizons) == (("7",), (1, 2))
    assert cells(forecasts.select(horizon=2)) == [
        ("Naive", 2, 0),
        ("ETS", 2, 0),
        ("ETS", 2, 0.025),
        ("ETS", 2, 0.9025),
    ]


def test_scoringutils_takes_further_columns_into_the_target(clean):
    table = clean.rename(columns={"forecast": "predicted", "series": "age_group"})
    table = pd.concat([table, table[["date", "age_group", "observed"]][:3]]).assign(id=range(43))
    read = fc.read_forecasts(table)
    assert_frame_equal(read.to_frame(), fc.Forecasts(clean).to_frame())
    assert "Left out 3 rows without a forecast." in read.notes


def test_survey():
    table = pd.DataFrame({"YEAR": [2019, 2020], "QUARTER": [4, 1], "UNEMPA": 9.0})
    table = table.assign(**{f"UNEMP{suffix}": float(suffix) for suffix in range(1, 7)})
    read = fc.read_forecasts(table).to_frame().query("origin < '2019-07-02'")
    assert read["horizon"].tolist() == (read["forecast"] - 2).tolist() == [-1, 0, 1, 2, 3, 4]
    assert read["date"].tolist() == list(pd.date_range("2019-07-01", periods=6, freq="QS"))


@pytest.mark.parametrize("by", ["date", "series", "model"])
def test_folders(clean, write, by):
    table = pd.concat([clean, clean.assign(model="rw", forecast=0.0)])
    for value, part in table.groupby(by):
        part = part if by == "date" else part.drop(columns=by)
        part = part.drop(columns="model")[part["forecast"] != 0] if by == "series" else part
        path = write(part, f"all/{str(value)[:10]}.csv")
    write("Not a table", "all/README.md")
    write("Not a table", "all/~$locked.xlsx")
    expected = clean.assign(model="forecast") if by == "series" else table
    assert_frame_equal(fc.read_forecasts(path.parent).to_frame(), fc.Forecasts(expected).to_frame())


def test_partitioned_parquet_beside_csv(clean, write, tmp_path):
    clean[:16].to_parquet(tmp_path / "all", partition_cols=["model"])
    write(clean[16:].rename(columns=str.title), "all/later.csv")
    read = fc.read_forecasts(tmp_path / "all")
    assert_frame_equal(read.to_frame(), fc.Forecasts(clean).to_frame())


@pytest.fixture
def hub(write, tmp_path):
    """Two models forecast two targets; the outcomes are admissions, and do not say so."""
    header = (
        "reference_date,location,horizon,target,target_end_date,output_type,output_type_id,value"
    )
    for model in ("team-a", "team-b"):
        for origin in pd.date_range("2024-01-06", periods=3, freq="7D").date:
            rows = [header, f"{origin},06,NA,peak,NA,quantile,0.5,900"]
            for h in (0, 1):
                date = origin + pd.Timedelta(weeks=h)
                rows += [
                    f"{origin},06,{h},admissions,{date},quantile,0.5,100",
                    f"{origin},06,{h},admissions,{date},mean,NA,110",
                    f"{origin},US,{h},admissions,{date},quantile,0.5,900",
                    f"{origin},06,{h},share,{date},quantile,0.5,0.01",
                    f"{origin},06,{h},trend,{date},pmf,stable,0.7",
                ]
            write("\n".join(rows), f"hub/model-output/{model}/{origin}-{model}.csv")
    dates = pd.date_range("2024-01-06", periods=3, freq="7D")
    outcomes = pd.DataFrame({"date": [*dates] * 2, "location": ["6"] * 3 + ["US"] * 3, "rate": 0.3})
    write(outcomes.assign(value=[90, 91, 92, 800, 801, 802]), "hub/target-data/admissions.csv")
    return tmp_path / "hub"


def test_hub(hub):
    forecasts = fc.read_forecasts(hub)
    assert (forecasts.models, forecasts.series) == (("team-a", "team-b"), ("06", "US"))
    table = forecasts.select(model="team-a", series="06", horizon=1).to_frame()
    np.testing.assert_array_equal(table["observed"], [91, 92, np.nan] * 2)
    assert table["forecast"].tolist() == [100] * 3 + [110] * 3
    notes = " ".join(forecasts.notes)
    assert "12 rows of output type 'pmf'" in notes
    assert "6 rows without a horizon" in notes
    assert "12 forecasts of 'share'" in notes
    assert "6 for dates after the last outcome" in notes


def test_hub_outcomes_never_go_to_the_wrong_target(hub):
    with pytest.raises(fc.ForecheckError, match="not in the units of the forecasts"):
        fc.read_forecasts(hub, where="target=share")
    with pytest.raises(fc.ForecheckError, match="does not say which"):
        fc.read_forecasts(hub, columns="observed=rate")
    for path in hub.glob("model-output/*/*"):
        path.write_text(path.read_text().replace("0.5,0.01", "0.5,20"))
    with pytest.raises(fc.ForecheckError, match=r"does not say which.*--where 'target=admissions'"):
        fc.read_forecasts(hub)
    named = pd.read_csv(hub / "target-data/admissions.csv").assign(target="share")
    table = fc.read_forecasts(hub, named).to_frame()
    assert set(table.dropna(subset="observed")["series"]) == {"06 / share"}
