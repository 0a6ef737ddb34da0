"""What the tests of downloads share."""

import pandas as pd
import pytest

from forecheck.sources.datasets import Dataset
from forecheck.sources.obtain import load, obtain

CPI = Dataset("fred", "CPI")
DATASETS = {
    "fred": CPI,
    "alfred": CPI,
    "yahoo": Dataset("yahoo", "^GSPC"),
    "files": Dataset("file", "cbo/deficit_projection_errors.csv"),
}

fred_and_alfred = pytest.mark.parametrize("service", ["fred", "alfred"], indirect=True)


def assert_same_as_folder(receipt, folder, vintage="2020-06-15"):
    dataset = Dataset(receipt["source"], receipt["name"])
    expected = load(obtain(dataset, data=str(folder), vintage=vintage, store=""))
    if dataset.source == "file":
        assert load(receipt).read_bytes() == expected.read_bytes()
    else:
        pd.testing.assert_frame_equal(load(receipt), expected, check_exact=True)
