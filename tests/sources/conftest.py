import hashlib
from dataclasses import replace
from datetime import datetime

import pandas as pd
import pytest

from forecheck.sources import clock, network
from forecheck.sources.obtain import obtain
from forecheck.sources.publishers import plain_files
from tests.sources.checks import DATASETS
from tests.sources.made_up import monthly_index, write_prices, write_series
from tests.sources.stand_ins import Offline, StandIns


@pytest.fixture(autouse=True)
def use(monkeypatch):
    """use(services.environment()) points every client there. Until then there is no network."""

    def use(environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, value)

    monkeypatch.setattr(network, "BACK_OFF", 0)
    monkeypatch.setattr(network, "FRED_INTERVAL", 0)
    with Offline() as offline:
        use.offline = offline.environment()
        use(use.offline)
        yield use


@pytest.fixture
def set_time(monkeypatch):
    return lambda time: monkeypatch.setattr(clock, "now", lambda: datetime.fromisoformat(time))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """CPI in two vintages, the second with a hole and revised; NEW in the second alone."""
    folder = tmp_path / "folder"
    cpi = monthly_index("2018-01", "2020-05")
    write_series(folder, "2020-03-15", "CPI", cpi[:"2020-02"])
    write_series(folder, "2020-06-15", "CPI", (cpi * 1.01).drop(pd.Timestamp("2019-10-01")))
    write_series(folder, "2020-06-15", "NEW", cpi)
    write_prices(folder, "GSPC", pd.bdate_range("2020-02-03", "2020-07-10"))

    name, content = "cbo/deficit_projection_errors.csv", b"year,error\n1984,18.5\n1985,3.9\n"
    (folder / "cbo").mkdir()
    (folder / name).write_bytes(content)
    pinned = replace(plain_files.FILES[name], checksum=hashlib.sha256(content).hexdigest())
    monkeypatch.setitem(plain_files.FILES, name, pinned)
    return folder


@pytest.fixture
def services(folder, use):
    with StandIns(folder) as services:
        use(services.environment())
        yield services


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


@pytest.fixture
def online(store):
    return lambda dataset, vintage="2020-06-15", **options: obtain(
        dataset, data="online", vintage=vintage, store=store, **options
    )


@pytest.fixture(params=DATASETS)
def service(request, services, monkeypatch):
    if request.param == "alfred":
        monkeypatch.setenv("FRED_API_KEY", "")
    return request.param
