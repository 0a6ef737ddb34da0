"""Labels say what is where, in pandas, polars and xarray."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import forecheck as fc

DATES = pd.date_range("2020", periods=6, freq="MS")
OBSERVED = pd.Series(np.arange(6.0), DATES)
CUBE = xr.DataArray(
    np.random.default_rng(0).normal(size=(6, 3, 2)),
    {"date": DATES, "horizon": [1, 3, 6], "level": [0.1, 0.9]},
)
EXPECTED = fc.Forecasts.from_arrays(
    OBSERVED.to_numpy(), CUBE.to_numpy(), horizons=[1, 3, 6], levels=[0.1, 0.9], dates=DATES
).to_frame()


@given(st.permutations(range(6)), st.permutations(range(6)), st.permutations(CUBE.dims))
def test_no_order_of_rows_or_axes_changes_the_table(outcome_order, order, axes):
    values = CUBE.isel(date=list(order), horizon=[2, 0, 1]).transpose(*axes)
    forecasts = fc.Forecasts.from_arrays(OBSERVED.iloc[list(outcome_order)], values)
    pd.testing.assert_frame_equal(forecasts.to_frame(), EXPECTED)


def test_a_reversed_series_is_aligned():
    table = fc.Forecasts.from_arrays(OBSERVED, (OBSERVED + 0.5)[::-1]).to_frame()
    assert set(table["forecast"] - table["observed"]) == {0.5}


def test_dates_that_only_one_side_has_are_counted():
    forecasts = fc.Forecasts.from_arrays(OBSERVED[:4], OBSERVED[1:])
    assert forecasts.to_frame()["observed"].count() == 3
    assert [note.code for note in forecasts.notes] == ["unmatched_dates"]


def test_labels_with_nothing_in_common_are_refused():
    with pytest.raises(fc.ForecheckError, match="no label in common"):
        fc.Forecasts.from_arrays(OBSERVED[:2], OBSERVED[2:])


@pytest.mark.parametrize("read", [fc.Forecasts, fc.read_forecasts])
def test_polars_and_xarray_tables_are_read(read):
    dataset = xr.Dataset({"forecast": CUBE, "observed": ("date", OBSERVED.to_numpy())})
    frame = pl.from_pandas(EXPECTED)
    for source in (frame, frame.lazy(), dataset):
        pd.testing.assert_frame_equal(read(source).to_frame(), EXPECTED)


def test_polars_names_its_dates_in_a_column():
    values = pl.DataFrame({"date": DATES[::-1], "1": np.arange(6.0)[::-1], "4": np.zeros(6)})
    forecasts = fc.Forecasts.from_arrays(OBSERVED, values)
    assert forecasts.horizons == (1, 4)
    assert forecasts.select(horizon=1).to_frame().eval("forecast == observed").all()
