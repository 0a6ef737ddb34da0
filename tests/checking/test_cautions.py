import pytest

import forecheck as fc
from forecheck.checking.cautions import cautions
from forecheck.checking.preface import preface
from forecheck.core.forecasts import timed_table


def warned(table):
    forecasts = fc.Forecasts(table)
    rows = timed_table(forecasts)
    return " ".join([*preface(forecasts, rows)[1:], *cautions(rows)])


def test_sound_forecasts_get_no_warning(ar_table):
    assert warned(ar_table(500, levels=[0.01, 0.5, 0.99])) == ""


def test_a_level_is_thin_below_five_expected_exceptions(ar_table):
    assert "too thin for level 1%: in 2 of 4 cells" in warned(ar_table(100, levels=[0.01, 0.05]))


def test_point_forecasts_that_are_always_too_high(ar_table):
    table = ar_table(levels=None)
    assert warned(table) == ""
    assert "horizon 1, all 120 are too high" in warned(table.eval("forecast = forecast + 9"))


def test_crossing_counts_each_target_once(ar_table):
    table = ar_table()
    first = table["date"] == table["date"].min()
    table.loc[first, "forecast"] *= -1
    assert "cross: in 2 of 240 forecasts" in warned(table)


@pytest.mark.parametrize("level", [0.01, 0.99])
def test_value_at_risk_of_the_opposite_sign(ar_table, level):
    table = ar_table(500, levels=[level])
    assert "opposite sign" in warned(table.assign(forecast=-table["forecast"]))


def test_a_large_bias_of_positive_outcomes_is_not_taken_for_a_sign(ar_table):
    table = ar_table(500, levels=[0.01])
    far = table.assign(forecast=table["forecast"] + 110, observed=table["observed"] + 100)
    assert "opposite sign" not in warned(far)
