"""Every vintage of a series, from a stand-in that has FRED's limits."""

import gzip

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import forecheck as fc
from forecheck.sources.datasets import Dataset
from forecheck.sources.obtain import load, obtain
from forecheck.sources.publishers import fred_vintages
from tests.sources.stand_ins import FAULTS, StandIns

X = Dataset("alfred", "X")
# January is revised twice; February is withdrawn for a while; March ends with no row after it.
ARCHIVE = """date,realtime_start,realtime_end,value
2020-01-01,2020-02-10,2020-03-09,1.0
2020-01-01,2020-03-10,2020-06-09,1.5
2020-01-01,2020-06-10,9999-12-31,1.25
2020-02-01,2020-03-10,2020-04-09,2.0
2020-02-01,2020-04-10,2020-05-09,.
2020-02-01,2020-05-10,9999-12-31,2.0
2020-03-01,2020-04-10,2020-05-09,3.0
2020-04-01,2020-05-10,9999-12-31,4.0
"""


@pytest.fixture
def archive(folder):
    (folder / "alfred").mkdir()
    (folder / "alfred/X.csv.gz").write_bytes(gzip.compress(ARCHIVE.encode()))
    return lambda vintage: load(obtain(X, data=str(folder), vintage=vintage, store="")).reset_index(
        drop=True
    )


@pytest.mark.parametrize("most", [1, 2, 3, 500])
def test_pages_and_periods_change_nothing(services, online, archive, monkeypatch, most):
    services.page_size, services.most_vintages = 2, most
    monkeypatch.setattr(fred_vintages, "MOST_VINTAGES", most)
    changes = load(online(X))
    assert_frame_equal(changes, archive("2020-06-15"))
    assert changes["value"].fillna(0).tolist() == [1, 1.5, 1.25, 2, 0, 2, 3, 0, 4]


def test_an_update_asks_only_for_what_is_new(services, online, archive, use):
    online(X, "2020-04-20")
    del services.requests[:]
    assert_frame_equal(load(online(X, "2020-06-15")), archive("2020-06-15"))
    assert [r.query.get("realtime_start") for r in services.requests] == [None, "2020-05-10"]
    del services.requests[:]
    assert_frame_equal(load(online(X, "2020-07-01")), archive("2020-07-01"))
    assert [request.path for request in services.requests] == ["series/vintagedates"]
    use(use.offline | {"FRED_API_KEY": ""})  # A later snapshot serves any earlier vintage.
    assert_frame_equal(load(online(X, "2020-03-15")).reset_index(drop=True), archive("2020-03-15"))


@pytest.mark.parametrize("fault", ["504", "web page", "empty", "cut off by a proxy"])
def test_a_faulty_page_is_asked_for_again(services, online, archive, fault):
    services.faults["fred"] += [lambda reply: reply, FAULTS[fault]]
    assert_frame_equal(load(online(X)), archive("2020-06-15"))


def test_what_cannot_be_had_says_why(services, online, archive, folder, monkeypatch):
    assert "no vintage of X by 2020-01-15" in online(X, "2020-01-15")["missing"]
    assert "keeps no past vintages" in online(Dataset("alfred", "CPI"))["missing"]
    monkeypatch.setenv("FRED_API_KEY", "wrong")
    with pytest.raises(fc.ForecheckError, match="does not accept the key"):
        online(X)
    monkeypatch.setenv("FRED_API_KEY", "")
    assert "only for a key" in online(X)["missing"]
    (folder / "alfred/X.csv.gz").write_bytes(gzip.compress(ARCHIVE.encode())[:-20])
    with pytest.raises(fc.ForecheckError, match="not a gzipped CSV"):
        archive("2020-06-15")


@pytest.mark.slow
def test_all_of_nfci_arrives(shared, use, online):
    with StandIns(shared / "data") as services:
        use(services.environment())
        receipt = online(Dataset("alfred", "NFCI"), "2026-08-31")
    ours, theirs = (
        pd.read_csv(p, na_values=".") for p in (receipt["path"], shared / "data/alfred/NFCI.csv.gz")
    )
    assert len(ours) > 900_000 and len(services.requests) > 10
    # The file repeats some values in the next row, and those rows come back as one.
    theirs = theirs[theirs[["date", "value"]].ne(theirs[["date", "value"]].shift()).any(axis=1)]
    assert_frame_equal(
        ours.drop(columns="realtime_end"),
        theirs.drop(columns="realtime_end").reset_index(drop=True),
    )
