"""Instruments hold only what was known at the origin."""

import numpy as np
import pandas as pd

import forecheck as fc
from forecheck.families.shared.instruments import Instruments
from forecheck.families.shared.overidentification import CellTest, run_cells

MONTHS = pd.date_range("2000-01-01", periods=80, freq="MS")


def table(dates, horizons, rows=slice(None)):
    """Each outcome is its period's number, so an instrument tells where it came from."""
    number = np.arange(len(dates), dtype=float)
    errors = np.random.default_rng(0).standard_normal((len(dates), len(horizons)))
    values = (number[:, None] - errors)[rows]
    return fc.Forecasts.from_arrays(
        number[rows], values, horizons=horizons, dates=dates[rows]
    ).to_frame()


def samples(frame, instruments=("outcome",), delay=None):
    def keep(sample):
        return CellTest(1.0, 1, {}, fit=sample)

    tests = run_cells(fc.Forecasts(frame, delay=delay), keep, Instruments(instruments), []).tests
    return {horizon: test.fit for (_, horizon), test in tests.items()}


def lags(sample):
    return set(sample.observed - sample.instruments[1])


def test_outcomes_are_lagged_by_the_horizon():
    for horizon, sample in samples(table(MONTHS, [1, 3])).items():
        assert (lags(sample), sample.steps, len(sample.dates)) == ({horizon}, horizon, 80 - horizon)


def test_a_backcast_shows_that_outcomes_come_late():
    found = samples(table(MONTHS, [-1, 0, 2]))
    assert [lags(found[horizon]) for horizon in (-1, 0, 2)] == [{1}, {2}, {4}]
    assert found[2].steps == 4
    stated = samples(table(MONTHS, [-1, 0, 2]), delay=0)
    assert [lags(stated[horizon]) for horizon in (-1, 0, 2)] == [{1}, {1}, {2}]


def test_a_gap_counts_by_the_calendar():
    sample = samples(table(MONTHS, [2], np.delete(np.arange(80), [40, 41])))[2]
    known = dict(zip(sample.observed, sample.instruments[1], strict=True))
    assert [known[month] for month in (39, 42, 43, 44)] == [37, 39, 39, 42]
    assert "After a gap" in " ".join(sample.notes)


def test_the_error_is_that_of_the_same_horizon():
    sample = samples(table(MONTHS, [1, 3]), ["error"])[3]
    np.testing.assert_allclose(sample.instruments[1, 3:], sample.errors[:-3])


def test_an_earlier_stated_origin_rules():
    for dates in (MONTHS, pd.bdate_range("2020-01-01", periods=83)):
        frame = table(dates, [1], slice(3, None)).assign(origin=dates[:-3])
        sample = samples(frame)[1]
        assert (lags(sample), sample.steps) == ({3}, 3)


def test_a_nowcast_with_a_stated_origin_is_one_step_ahead():
    sample = samples(table(MONTHS, [0], slice(1, None)).assign(origin=MONTHS[:-1]))[0]
    assert (lags(sample), sample.steps) == ({1}, 1)


def test_forecasts_made_too_seldom_to_overlap_have_one_step():
    assert samples(table(np.arange(200), [4], slice(None, None, 4)))[4].steps == 1


def test_a_frame_is_read_at_the_origin():
    own = pd.DataFrame({"rate": np.arange(80.0)}, MONTHS)
    sample = samples(table(MONTHS, [3]), [own])[3]
    assert (lags(sample), sample.names) == ({3}, ("constant", "rate"))
