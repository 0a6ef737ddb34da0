"""What the tests of downloads share."""

import pandas as pd
import pytest

from forecheck.sources.needs import Need
from forecheck.sources.obtain import load, obtain

CPI = Need("fred", "CPI")
NEEDS = {
    "fred": CPI,
    "alfred": CPI,
    "yahoo": Need("yahoo", "^GSPC"),
    "files": Need("file", "cbo/deficit_projection_errors.csv"),
}

fred_and_alfred = pytest.mark.parametrize("service", ["fred", "alfred"], indirect=True)


def assert_same_as_folder(receipt, folder, vintage="2020-06-15"):
    need = Need(receipt["source"], receipt["name"])
    expected = load(obtain(need, data=str(folder), vintage=vintage, store=""))
    if need.source == "file":
        assert load(receipt).read_bytes() == expected.read_bytes()
    else:
        pd.testing.assert_frame_equal(load(receipt), expected, check_exact=True)
