import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from forecheck.core.errors import ForecheckError
from forecheck.sources.datasets import Dataset
from forecheck.sources.obtain import load, obtain
from forecheck.sources.vintage import input_state, resolve_vintage

PACKAGED = {"data": "packaged", "vintage": "2022-03-08", "store": ""}


def packaged(name):
    return load(obtain(Dataset("packaged", name), **PACKAGED)).set_index("date")


def test_packaged_data_is_what_the_packages_load():
    from arch.data import default, sp500
    from statsmodels.datasets import macrodata

    prices, yields = sp500.load(), default.load()
    assert packaged("sp500").index.tolist() == prices.index.tolist()
    np.testing.assert_array_equal(packaged("sp500"), prices[["Open", "Close"]])
    np.testing.assert_allclose(packaged("baa_aaa")["value"], yields["BAA"] - yields["AAA"])
    gdp = packaged("realgdp")["value"]
    np.testing.assert_array_equal(gdp, macrodata.load_pandas().data["realgdp"])
    assert gdp.index.tolist() == pd.date_range("1959-01", "2009-07", freq="QS").tolist()


@pytest.mark.parametrize(
    "dataset", [Dataset("packaged", "UNRATE"), Dataset("file", "pointfore/GDP.rda")]
)
def test_what_is_not_packaged_points_to_the_other_modes(dataset):
    assert "data=online" in obtain(dataset, **PACKAGED)["missing"]


def test_a_folder_that_lacks_a_series_names_the_vintages_that_have_it(folder):
    receipt = obtain(Dataset("fred", "NEW"), data=str(folder), vintage="2020-03-15", store="")
    with pytest.raises(ForecheckError, match=r"no file fred/2020-03-15/NEW.csv.*for 2020-06-15"):
        load(receipt)


@pytest.mark.parametrize("name", [None, "fred", "fred/2020-03-15/CPI.csv"])
def test_an_edit_changes_the_state_and_voids_the_receipt(name, folder):
    dataset = Dataset("user", str(folder / name)) if name else Dataset("fred", "CPI")
    where = {"data": str(folder), "vintage": "2020-03-15", "store": ""}
    state, receipt = input_state(dataset, **where), obtain(dataset, **where)
    (folder / "fred" / ".DS_Store").write_text("not data")
    assert (input_state(dataset, **where), obtain(dataset, **where)) == (state, receipt)

    with (folder / "fred/2020-03-15/CPI.csv").open("a") as file:
        file.write("2020-03-01,110\n")
    assert input_state(dataset, **where) != state
    with pytest.raises(ForecheckError, match="changed"):
        load(receipt)


def test_latest_is_a_folders_newest_vintage_or_the_last_finished_day(folder, set_time):
    assert resolve_vintage(str(folder), "latest", "") == "2020-06-15"
    set_time("2021-01-02T03:00Z")  # still 1 January in St. Louis
    assert resolve_vintage("online", "latest", "") == "2020-12-31"


@pytest.mark.parametrize(
    ("data", "vintage", "message"),
    [
        ("online", "2999-01-01", "in the future"),
        ("online", "2020-02-30", "YYYY-MM-DD"),
        ("packaged", "20200315", "YYYY-MM-DD"),
        ("{}", "2020-04-01", "one of 2020-03-15, 2020-06-15 or latest"),
        ("{}/yahoo", "latest", "found no folder"),
        ("{}/nowhere", "2020-03-15", "there is no folder"),
    ],
)
def test_a_vintage_that_cannot_be_had_is_refused(data, vintage, message, folder):
    with pytest.raises(ForecheckError, match=message):
        resolve_vintage(data.format(folder), vintage, "")


def test_what_runs_at_every_start_imports_nothing_heavy():
    code = "import sys, forecheck.sources.vintage, forecheck.sources.obtain; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "requests"} & set(modules)
