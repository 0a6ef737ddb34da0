import jsonschema
import numpy as np
import pandas as pd
import pytest
import yaml

import forecheck as fc
from forecheck.bundled import bundled
from forecheck.exhibits.figures import figure_png
from forecheck.studies.coverage import (
    comparison_exhibits,
    finance,
    growth_at_risk,
    growth_at_risk_exhibits,
    macro,
    settings,
)

CONFIG = yaml.safe_load(bundled("config.yaml").read_text(encoding="utf-8"))
SAMPLE = {key: CONFIG["coverage"][key] for key in ("start", "end", "levels")}


def published(values, start, frequency):
    dates = pd.date_range(start, periods=len(values), freq=frequency, unit="us")
    return pd.DataFrame({"date": dates, "value": values})


@pytest.fixture(scope="module")
def economy():
    rng = np.random.default_rng(0)

    def index(periods):
        return 100 * np.exp(np.cumsum(rng.normal(0.005, 0.01, periods)))

    data = {
        "GDPC1": published(index(200), "1970", "QS"),
        "INDPRO": published(index(600), "1970", "MS"),
        "USSTHPI": published(index(180), "1975", "QS"),
        "NFCI": published(rng.normal(size=2556), "1971-01-08", "W-FRI"),
        **{
            name: published(rng.normal(size=600), "1970", "MS") for name in ("IGREA", "GS10", "GS1")
        },
    }
    return data, published(index(13044), "1970", "B").rename(columns={"value": "close"})


def test_a_month_knows_only_finished_quarters_and_its_own_days(economy):
    data, prices = economy
    known = growth_at_risk.predictors(data, prices, "INDPRO", "monthly")
    houses = 100 * np.log(data["USSTHPI"].set_index("date")["value"]).diff()
    quarters = ["1989-10-01"] * 2 + ["1990-01-01"] * 3 + ["1990-04-01"]
    np.testing.assert_allclose(known["HP"]["1990-01":"1990-06"], houses[quarters])
    returns = np.log(prices.set_index("date")["close"]).diff()["1990-03":"1990-03"]
    assert known["SV"]["1990-03-01"] == pytest.approx(np.log(np.sqrt((returns**2).mean())))


def test_growth_at_risk_scores_tables_4_and_5_on_the_sources_sample_only(
    economy, assert_published_beside
):
    data, prices = economy
    horizons = {"gdp": [4], "ip": [3]}
    results = growth_at_risk.evaluate(
        data=data, prices=prices, horizons=horizons, draws=99, seed=0, **SAMPLE
    )
    assert not results["tests"].duplicated(["variant", "test", "series"]).any()
    shown = growth_at_risk_exhibits.present(sample=SAMPLE, results=results)
    assert_published_beside(shown)
    scores = pd.concat(shown.scores).set_index("key")
    assert len(scores) == 32
    assert (scores["data"] == "stand-in").all()
    gains = results["cells"].query("variant == 'main' and series == 'ip'")["statistic"].clip(0)
    assert len(gains) == 12
    joint = scores["ours"]["series=ip, horizon=3, l=1, quantity=stat"]
    assert joint == pytest.approx((gains**2).sum())
    assert all("repaired (ours)" in table.body.index for table in shown.exhibits[:2])
    later = {**SAMPLE, "start": "1980-01-01"}
    assert not growth_at_risk_exhibits.present(sample=later, results=results).scores


def test_qadl_beats_the_autoregression_where_the_predictor_matters():
    rng = np.random.default_rng(0)
    stress = rng.normal(size=500)
    data = {
        "stress": published(stress, "1970", "MS"),
        "output": published(2 * np.roll(stress, 1) + rng.normal(size=500), "1970", "MS"),
    }
    known = pd.DataFrame({name: frame.set_index("date")["value"] for name, frame in data.items()})
    forecasts = [
        fc.qadl_forecasts(known["output"], extra, first_target="1990-01-01", horizons=[1, 2])
        for extra in (known[["stress"]], None)
    ]
    results = macro.evaluate(
        forecasts=pd.concat([each.to_frame() for each in forecasts]),
        data=data,
        predictors=["stress"],
        transforms=dict.fromkeys(data, "level"),
        frequency="monthly",
        draws=199,
        seed=0,
    )
    tests = results["tests"].set_index("variant")
    assert (tests["test"] == "compare_coverage").all()
    assert tests["pvalue"]["main"] > 0.5
    assert tests["pvalue"]["benchmark_qar"] < 0.01
    shown = comparison_exhibits.present(name="coverage_macro", results={"macro": results})
    assert "no evidence at 10% that QAR covers better than QADL" in shown.findings[0]
    assert "QADL covers better than QAR at some horizon or level for output" in shown.findings[1]
    figure = shown.exhibits[1]
    assert [plot.xlabel for plot in figure.plots] == ["stress at the origin"] * 3
    assert figure_png(figure).startswith(b"\x89PNG")


def test_each_model_of_returns_is_the_benchmark_in_turn():
    returns = np.random.default_rng(0).normal(size=400)
    tables = [
        fc.Forecasts.from_arrays(returns, np.full(400, q), levels=[0.05], model=model).to_frame()
        for model, q in {"GARCH": -1.64, "GJR": -1.7, "HS": -0.5}.items()
    ]
    results = finance.evaluate(forecasts=pd.concat(tables), draws=199, seed=0)
    assert results["tests"]["variant"].tolist() == ["main", "benchmark_gjr", "benchmark_hs"]
    assert (results["tests"]["pvalue"] < 0.05).tolist() == [False, False, True]
    table = comparison_exhibits.present(name="t", results={"^GSPC": results}).exhibits[0]
    assert table.caption == "Conditional coverage of GARCH, GJR and HS, by our repaired test"


def test_the_sections_follow_the_data_and_the_predictors():
    def names(**changes):
        return {each.name: each.optional for each in settings.sections({**CONFIG, **changes})}

    always = {"coverage_finance": False, "coverage_simulation": False}
    assert names() == {"coverage": False, **always}
    online = {"coverage_growth_at_risk": True, **always}
    assert names(data="online") == {"coverage": False, **online}
    assert names(data="online", macro={**CONFIG["macro"], "predictors": []}) == online


def test_the_schema_accepts_the_config_and_refuses_a_typo():
    schema = yaml.safe_load(bundled("workflow/schemas/coverage.yaml").read_text(encoding="utf-8"))
    jsonschema.validate(CONFIG["coverage"], schema)
    with pytest.raises(jsonschema.ValidationError, match="gpd"):
        jsonschema.validate({**CONFIG["coverage"], "horizons": {"gpd": [1]}}, schema)
