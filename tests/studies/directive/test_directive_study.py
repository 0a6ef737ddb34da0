import numpy as np
import pandas as pd
import pytest

import forecheck as fc
from forecheck.bundled import bundled
from forecheck.numerics.bootstrap.streams import stream
from forecheck.studies.directive import application, application_exhibits, simulation_exhibits
from forecheck.studies.directive.pointfore import make_forecasts
from forecheck.studies.directive.simulation import draw_path, simulate_curves, simulate_models
from tests.families.gmm_designs import ar_forecasts


@pytest.fixture(scope="module")
def forecasts(shared):
    folder = shared / "data/pointfore"
    return make_forecasts(folder / "GDP.rda", folder / "precipitation.rda")


def test_the_r_files_agree_with_their_exports(forecasts, shared):
    gdp = pd.read_csv(shared / "data/pointfore/greenbook_gdp.csv")
    late = forecasts[forecasts["model"] == "late"]
    assert late["date"].dt.to_period("Q").astype(str).tolist() == gdp["target_quarter"].tolist()
    np.testing.assert_allclose(
        late[["observed", "forecast"]], gdp[["observation", "forecast_late"]]
    )
    rain = pd.read_csv(shared / "data/pointfore/precipitation.csv")
    ours = forecasts[forecasts["model"] == "hres"]
    assert ours["date"].astype(str).tolist() == rain["date"].tolist()


def test_another_file_is_refused(tmp_path):
    (path := tmp_path / "GDP.rda").write_text("<html>")
    with pytest.raises(fc.ForecheckError, match="is not PointFore's GDP"):
        make_forecasts(path, path)


def test_every_number_of_section_5_matches(forecasts):
    results = application.evaluate_paper(forecasts)
    assert not results["tests"].duplicated(["variant", "test", "series"]).any()
    scores = application_exhibits.present(False, results).scores[0]
    assert scores["verdict"].tolist() == ["match"] * 17


def test_medians_are_not_scored_and_a_failure_is_shown():
    good = ar_forecasts(0, horizons=(1, 2), noise=0.3).to_frame().assign(series="good", level=0.5)
    bad = good.assign(series="bad", forecast=good["observed"] + 1)
    section = application_exhibits.present(
        True, application.evaluate_medians(pd.concat([good, bad]))
    )
    assert not section.scores
    assert "1 of 1 series (good)" in section.findings[0]
    assert len(section.notes) == 4
    assert all("bad" in note and "one sign" in note for note in section.notes)


def test_the_simulation_runs_the_library_test():
    outcomes, variances = draw_path(stream(0, "skg4", 250, 3), 250)
    forecast = outcomes[1:-1] / 2 - np.sqrt(variances[2:]) / 4
    expected = fc.directive(
        fc.Forecasts.from_arrays(outcomes[2:], forecast),
        functional="expectile",
        level_model="linear",
        instruments="extended",
        bandwidth=250**0.2,
        centred=True,
        standardise=False,
    )
    row = simulate_curves(3, 4, 0).query(
        "T == 250 and curve == 'one_step_size' and test == 'expectile'"
    )
    found = row[["pvalue", "theta0", "theta1"]].iloc[0]
    np.testing.assert_allclose(found, [expected.pvalue, *expected.parameters], atol=1e-3)


def test_chunks_change_nothing():
    parts = [simulate_curves(0, 1, 0), simulate_curves(1, 2, 0)]
    pd.testing.assert_frame_equal(pd.concat(parts, ignore_index=True), simulate_curves(0, 2, 0))
    counts = [simulate_models(*edges, 0)["rejections"] for edges in ((0, 1), (1, 3), (0, 3))]
    assert (counts[0] + counts[1]).equals(counts[2])


def test_a_short_run_agrees_with_the_paper(assert_published_beside):
    section = simulation_exhibits.present(0, simulate_models(0, 60, 0), simulate_curves(0, 12, 0))
    assert_published_beside(section)
    scores, rates = section.scores[0], section.details["curve_rates"]
    assert len(scores) == 54
    assert (scores["ours"] - scores["published"]).abs().mean() < 0.05
    assert (rates["ours"] - rates["authors"]).abs().mean() < 0.1
    assert rates.query("test == 'spline'")["failures"].sum() > 0


def test_the_authors_curves_do_not_decide_which_rates_are_reported(tmp_path, monkeypatch):
    runs = simulate_models(0, 2, 0), simulate_curves(0, 3, 0)
    full = simulation_exhibits.present(0, *runs)
    stored = pd.read_csv(bundled("data/published/authors_curves.csv"))
    stored.query("T == 50").to_csv(tmp_path / "few.csv", index=False)
    monkeypatch.setattr(simulation_exhibits, "bundled", lambda name: tmp_path / "few.csv")
    few = simulation_exhibits.present(0, *runs)
    assert few.findings == full.findings
    assert few.details["curve_rates"]["ours"].equals(full.details["curve_rates"]["ours"])
    assert "of the 9 points" in few.notes[-1]
