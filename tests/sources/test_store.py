import errno
import json
import os
from pathlib import Path

import pytest

from forecheck.core.errors import ForecheckError
from forecheck.sources.datasets import Dataset
from forecheck.sources.obtain import load, obtain
from forecheck.sources.store import Store
from forecheck.sources.vintage import input_state

CPI = Dataset("fred", "CPI")


@pytest.fixture
def where(services, store):
    return {"data": "online", "vintage": "2020-03-15", "store": store}


def contents(store):
    return {path: path.is_file() and path.read_bytes() for path in store.rglob("*")}


def overwrite(path, text):
    path.unlink()
    path.write_text(text)


def test_a_snapshot_says_what_it_is(where, store):
    receipt = obtain(CPI, **where)
    record = json.loads((store / "fred/CPI/2020-03-15/snapshot.json").read_text())
    assert record["format_version"] == 1
    for key in ("source", "name", "vintage", "checksum", "origin"):
        assert record[key] == receipt[key]


def test_a_second_writer_changes_nothing(where, store):
    obtain(CPI, **where)
    before = contents(store)
    Store(store).add(CPI, "2020-03-15", b"date,value\n2020-01-01,1\n", "elsewhere")
    assert contents(store) == before


def test_a_full_disk_leaves_the_store_as_it_was(where, store, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    obtain(CPI, **where)
    before, later = contents(store), {**where, "vintage": "2020-06-15"}
    with (
        monkeypatch.context() as patch,
        pytest.raises(ForecheckError, match=r"No space.*Make room"),
    ):
        patch.setattr(os, "fsync", full)
        obtain(CPI, **later)
    assert contents(store) == before
    assert len(load(obtain(CPI, **later))) == 28


@pytest.mark.parametrize(
    "damage",
    [
        lambda data, record: overwrite(data, data.read_text().replace(",1", ",2", 1)),
        lambda data, record: data.unlink(),
        lambda data, record: record.unlink(),
        lambda data, record: overwrite(record, record.read_text()[:40]),
        lambda data, record: overwrite(record, "[]"),
        lambda data, record: overwrite(record, record.read_text().replace("03-15", "06-15")),
    ],
)
def test_damage_is_noticed_and_the_advice_works(damage, where, store):
    state = input_state(CPI, **where)
    receipt = obtain(CPI, **where)
    assert input_state(CPI, **where) == state

    data = Path(receipt["path"])
    damage(data, data.with_name("snapshot.json"))
    assert input_state(CPI, **where) != state
    with pytest.raises(ForecheckError, match=f"{data.parent} is damaged.*delete it"):
        obtain(CPI, **where)
    data.parent.rename(store / "bin")
    assert obtain(CPI, **where) == receipt


def test_a_snapshot_from_a_later_version_asks_for_an_upgrade(where):
    record = Path(obtain(CPI, **where)["path"]).with_name("snapshot.json")
    overwrite(record, json.dumps({**json.loads(record.read_text()), "format_version": 2}))
    with pytest.raises(ForecheckError, match="Upgrade"):
        obtain(CPI, **where)
