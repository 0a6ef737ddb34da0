"""Many series with few dates."""

import numpy as np
import pandas as pd
import pytest

import forecheck as fc
from benchmarks.further_designs import many_counts, many_walks
from tests.families.known_forecasts import rejection_rate

SMALL = {"series": 30, "origins": 6, "horizons": 2}


def walks(rng, **design):
    return fc.Forecasts(many_walks(rng, **SMALL | design))


@pytest.mark.parametrize("levels", [(0.1, 0.5, 0.9), (0.01,), None])
def test_the_size_holds_under_shared_shocks(levels):
    assert rejection_rate(fc.optimality, walks, 50, correlation=0.6, levels=levels) <= 0.1


@pytest.mark.parametrize(("fault", "levels"), [("narrow", (0.1, 0.5, 0.9)), ("bias", None)])
def test_power(fault, levels):
    design = {"series": 60, "correlation": 0.0, "fault": fault, "levels": levels}
    assert rejection_rate(fc.optimality, walks, 10, **design) >= 0.8


@pytest.mark.parametrize("levels", [(0.1, 0.5, 0.9), None])
def test_the_size_holds_on_counts(levels):
    def counts(rng):
        return fc.Forecasts(many_counts(rng, series=30, origins=6, levels=levels))

    assert rejection_rate(fc.optimality, counts, 40) <= 0.1


def test_the_verdict_leads_with_the_pool_and_names_the_series_that_stands_out(tmp_path):
    table = many_walks(np.random.default_rng(0), "bias", **SMALL, correlation=0.0)
    table.loc[table["series"] == "7", "forecast"] += 20
    checked = fc.check(table)
    text = " ".join(checked.summary().split())
    assert checked.summary().split("\n\n")[1].startswith("The forecasts are not calibrated")
    assert "Pooled over 30 series, 6 stretches of time and horizons 1 and 2" in text
    assert "stand out, given their number: 7 (too high)" in text


def test_pooled_means_make_every_presentation(tmp_path):
    checked = fc.check(walks(np.random.default_rng(0), correlation=0.1, levels=None))
    checked.to_html(tmp_path / "page.html")
    assert checked.tests["test"].tolist() == ["pooled_optimality"]
    assert checked.plot().axes[0].has_data()


def test_overlapping_origins_are_pooled_at_the_horizons_that_leave_five():
    rng = np.random.default_rng(0)
    keys = pd.MultiIndex.from_product(
        [range(20), range(6), range(1, 5)], names=["series", "origin", "horizon"]
    )
    table = (
        keys.to_frame(index=False).eval("date = origin + horizon").assign(level=0.5, forecast=0.0)
    )
    table["observed"] = rng.normal(size=(20, 10))[table["series"], table["date"]]
    result = fc.optimality(fc.Forecasts(table))
    assert "6 stretches of time and horizon 1," in result.faults["calibration"].sentence


def test_four_origins_are_too_few():
    with pytest.raises(fc.ForecheckError, match="needs 5 origins"):
        fc.optimality(walks(np.random.default_rng(0), origins=4, correlation=0.1, horizons=1))
