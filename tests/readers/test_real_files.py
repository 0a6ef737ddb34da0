"""Real files, against the same numbers worked out directly with pandas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import forecheck as fc
from forecheck.readers.series_files import read_series
from tests.readers.following import follow, warnings

CPI = "fredgraph_observation_date_empty_CPIAUCSL_2026-06.csv"


@pytest.fixture
def folder(shared):
    return shared / "user_files" / "forecasts"


def test_flusight(folder):
    path = folder / "flusight" / "target-hospital-admissions.csv"
    forecasts = fc.read_forecasts(folder / "flusight", path)
    assert (forecasts.models, forecasts.series) == (("FluSight-ensemble",), ("06", "US"))
    assert (forecasts.horizons, len(forecasts.levels)) == ((-1, 0, 1, 2, 3), 23)
    table = forecasts.to_frame()
    assert len(table) == 17_158  # admissions, without the share of emergency visits
    truth = pd.read_csv(path, parse_dates=["date"], index_col=["location", "date"])["value"]
    assert_allclose(table["observed"], truth[pd.MultiIndex.from_frame(table[["series", "date"]])])


def test_scoringutils(folder):
    path = folder / "scoringutils_example_quantile.csv"
    forecasts, raw = fc.read_forecasts(path), pd.read_csv(path).dropna()
    assert (len(forecasts.models), len(forecasts.series), len(forecasts)) == (4, 8, len(raw))
    table = forecasts.select(series="IT / Deaths").to_frame()
    raw = raw.query("location == 'IT' and target_type == 'Deaths'")
    assert table["forecast"] @ table["observed"] == raw["predicted"] @ raw["observed"]


def test_nixtla(folder):
    path = folder / "nixtla_cross_validation.csv"
    forecasts = fc.read_forecasts(path)
    assert forecasts.horizons == tuple(range(1, 29))
    assert forecasts.levels == (0.05, 0.1, 0.5, 0.9, 0.95)
    table = forecasts.select(model="AutoTFT", level=0.1).to_frame().sort_values(["series", "date"])
    raw = pd.read_csv(path).sort_values(["unique_id", "ds"])
    assert_allclose(table[["forecast", "observed"]], raw[["AutoTFT-lo-80", "y"]])


def test_value_at_risk(folder):
    path = folder / "sp500_VaR_0.025_42models.csv"
    forecasts, raw = fc.read_forecasts(path, columns="observed=r_t", level=0.025), pd.read_csv(path)
    assert forecasts.models == tuple(raw.columns[2:])
    table = forecasts.select(model="Median-Comb").to_frame()
    assert_allclose(table[["forecast", "observed"]], raw[["Median-Comb", "r_t"]])


def test_bank_of_england(folder):
    paths = folder / "fer_forecasts.parquet", folder / "fer_outturns.parquet"
    forecasts = fc.read_forecasts(*paths, transform="yearly_growth", release="first")
    table = forecasts.select(model="mpr", series="gdpkp", horizon=2).to_frame().set_index("date")
    paths_of_levels, outturns = (
        pd.read_parquet(path)
        .query("variable == 'gdpkp' and source in ('mpr', 'ons')")
        .pivot(index="date", columns="vintage_date", values="value")
        for path in paths
    )
    expected = {}
    for name, levels, ahead in (
        ("forecast", paths_of_levels.combine_first(outturns), 2),
        ("observed", outturns, -1),
    ):
        growth = (100 * (levels / levels.shift(4) - 1)).stack()
        made = table.index - pd.offsets.QuarterEnd(ahead)
        expected[name] = growth.reindex(pd.MultiIndex.from_arrays([table.index, made])).to_numpy()
    assert len(table) == 90
    assert_allclose(table[list(expected)], pd.DataFrame(expected))


def test_survey(folder):
    path = folder.parent / "series" / CPI
    forecasts = fc.read_forecasts(
        folder / "mean_CPI_level.xlsx", path, outcome_transform="annualised_growth"
    )
    table = forecasts.select(horizon=-1).to_frame()
    quarters = pd.read_csv(path, index_col=0, parse_dates=True)["CPIAUCSL"].resample("QS").mean()
    assert_allclose(
        table["observed"], 100 * ((quarters / quarters.shift()) ** 4 - 1)[table["date"]]
    )
    # Forecasters copy the last quarter from the published figure, so the quarters line up.
    assert np.corrcoef(table["forecast"], table["observed"])[0, 1] > 0.95


@pytest.mark.parametrize(
    ("name", "shape", "column", "date", "value"),
    [
        ("GSPC_multiheader.csv", (3919, 5), "Close ^GSPC", "2010-01-05", 1136.52001953125),
        ("alfredgraph_PAYEMS_CHG.csv", (995, 1), "PAYEMS_CHG", "2021-11-01", 249),
        ("alfredgraph_USSTHPI.csv", (65, 1), "USSTHPI", "1998-10-01", 213.93),
        ("chicagofed_nfci_2023-09.csv", (2748, 6), "NFCI", "1971-01-08", 0.66423501111937),
        ("fred_api_observations_GDP.json", (315, 1), "value", "1947-01-01", 243.164),
        ("fredgraph_DATE_dot_DGS10_2023-02.csv", (15945, 1), "DGS10", "2023-02-13", 3.72),
        ("fredgraph_DATE_multi_2022-05.csv", (514, 4), "DGS3MO", "2022-04-01", 0.7635),
        (CPI, (953, 1), "CPIAUCSL", "2025-10-01", np.nan),
        ("fredgraph_observation_date_multi_2026-02.csv", (312, 2), "FEDFUNDS", "2000-01-01", 5.45),
        ("fredmd_2022-03.csv", (758, 127), "INDPRO", "1959-02-01", 22.5056),
    ],
)
def test_series(shared, name, shape, column, date, value):
    frame = read_series(shared / "user_files" / "series" / name)
    assert frame.shape == shape
    assert_allclose(frame.loc[date, column], value)


def second_try(path, expected_flags, observed=None):
    read, flags = follow(path, observed)
    assert (flags, warnings(read)) == (expected_flags, [])
    return read


def test_day_ahead_prices(folder):
    path = folder / "epf_day_ahead.csv"
    read = second_try(path, "--columns 'observed=Real price' --issued-every day")
    raw = pd.read_csv(path, index_col=0, parse_dates=True)
    table = read.select(model="LEAR 56", horizon=13).to_frame()
    assert read.models == tuple(raw.columns[1:])
    assert_allclose(
        table[["forecast", "observed"]], raw.at_time("12:00")[["LEAR 56", "Real price"]]
    )


def test_imf(folder):
    read = second_try(folder / "weodat.csv", "--columns observed=tv_0.5")
    raw = pd.read_csv(folder / "weodat.csv").query("country == 'DEU' and target == 'pcpi_pch'")
    spring = raw.query("forecast_season == 'S' and forecast_year < target_year")
    table = read.select(series="DEU / pcpi_pch", horizon=4).to_frame()
    assert (len(read.series), read.horizons) == (14, (1, 2, 3, 4))
    assert_allclose(
        table[["date", "forecast", "observed"]], spring[["target_year", "prediction", "tv_0.5"]]
    )


def test_annual_growth_by_weeks_ahead(folder):
    read = second_try(folder / "gdp_us.csv", "--columns observed=rlz")
    raw = pd.read_csv(folder / "gdp_us.csv").query("h == 58.5")
    table = read.select(horizon=5).to_frame()
    assert_allclose(
        table[["date", "forecast", "observed"]], raw[["target_year", "forecast", "rlz"]]
    )


def test_budget_office(folder):
    with pytest.raises(fc.ForecheckError, match=r"--sheet NAME.*'CPI'"):
        fc.read_forecasts(folder / "obr.xlsx")
    read = fc.read_forecasts(folder / "obr.xlsx", sheet="CPI")
    raw = pd.read_excel(folder / "obr.xlsx", "CPI", header=3, index_col=0)
    table = read.to_frame().query("date == 2022").set_index("horizon")
    assert (warnings(read), table["forecast"].count()) == ([], raw[2022].iloc[:26].count())
    assert_allclose(table["forecast"][[1, 2]], raw[2022][["November 2022", "March 2022"]])
    assert_allclose(table["observed"], raw[2022]["Outturn data*"])


def test_returns_without_dates(folder):
    flags = "--columns observed=r --columns forecast=q --columns shortfall=e --level 0.025"
    table = second_try(folder / "esback_risk_forecasts.csv", flags).to_frame()
    assert (len(table), round((table["observed"] < table["forecast"]).mean(), 4)) == (4527, 0.0342)


def test_respicast(folder):
    read = second_try(folder / "respicast", "")
    ili = [name for name in read.series if "ILI" in name]
    table = read.select(series=ili, horizon=2, level=[0.05, 0.5, 0.95]).to_frame().dropna()
    below = (table["observed"] < table["forecast"]).groupby(table["level"]).mean()
    assert below.round(3).tolist() == [0.057, 0.489, 0.83]


def test_scoringutils_points(folder):
    path = folder / "scoringutils_example_point.csv"
    assert second_try(path, "").to_frame()["forecast"].sum() == pytest.approx(
        pd.read_csv(path)["predicted"].sum()
    )


@pytest.mark.parametrize(
    ("name", "flags", "levels", "header", "highest"),
    [
        ("prophet_cv_daily", "--interval 80", (0.1, 0.9), 0, "yhat_upper"),
        ("prophet_cv_default_period", "--interval 80", (0.1, 0.9), 0, "yhat_upper"),
        ("prophet_cv_monthly", "--interval 80", (0.1, 0.9), 0, "yhat_upper"),
        ("statsforecast_30min_tz", "", (0.1, 0.9), 0, "HistoricAverage-hi-80"),
        ("statsforecast_cv", "", (0.0025, 0.1, 0.9, 0.9975), 0, "Naive-hi-99.5"),
        ("darts_quantiles", "", (0.05, 0.5, 0.95), 0, "sales_q0.950"),
        ("sktime_quantiles", "", (0.05, 0.5, 0.95), 1, "0.95"),
        ("sktime_interval", "", (0.05, 0.95), 2, "upper"),
        ("sktime_interval_flat", "", (0.05, 0.95), 0, "sales_0.9_upper"),
    ],
)
def test_library_outputs(folder, name, flags, levels, header, highest):
    path = folder / "library_outputs" / f"{name}.csv"
    raw = pd.read_csv(path, header=header)
    read = second_try(path, flags, None if "y" in raw else path.with_name("sales.csv"))
    table = read.select(model=read.models[0], level=levels[-1]).to_frame()
    assert read.levels == levels and table["observed"].notna().all()
    assert_allclose(np.sort(table["forecast"]), np.sort(raw[highest]))
