"""The real fredapi, yfinance and requests clients against stand-ins, through every fault."""

import io
import itertools
import logging
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest

from forecheck.errors import ForecheckError
from forecheck.sources import fred, network, plain_files
from forecheck.sources.needs import Need
from forecheck.sources.obtain import load, obtain
from forecheck.sources.vintage import is_stale
from tests.sources.made_up import write_prices
from tests.sources.stand_ins import FAULTS, KEY, Reply, StandIns, fred_error

CPI = Need("fred", "CPI")
NEEDS = {
    "fred": CPI,
    "alfred": CPI,
    "yahoo": Need("yahoo", "^GSPC"),
    "files": Need("file", "cbo/deficit_projection_errors.csv"),
}


@pytest.fixture
def online(store):
    return lambda need, vintage="2020-06-15": obtain(
        need, data="online", vintage=vintage, store=store
    )


@pytest.fixture(params=NEEDS)
def service(request, services, monkeypatch):
    if request.param == "alfred":
        monkeypatch.setenv("FRED_API_KEY", "")
    return request.param


fred_and_alfred = pytest.mark.parametrize("service", ["fred", "alfred"], indirect=True)


def assert_same_as_folder(receipt, folder, vintage="2020-06-15"):
    need = Need(receipt["source"], receipt["name"])
    expected = load(obtain(need, data=str(folder), vintage=vintage, store=""))
    if need.source == "file":
        assert load(receipt).read_bytes() == expected.read_bytes()
    else:
        pd.testing.assert_frame_equal(load(receipt), expected, check_exact=True)


def assert_no_key(error):
    assert KEY not in "".join(traceback.format_exception(error))
    while error:
        assert KEY not in repr(error) + repr(vars(error))
        error = error.__cause__ or error.__context__


def test_a_download_equals_the_folder_and_then_needs_no_network(
    service, services, online, folder, use
):
    receipt = online(NEEDS[service])
    assert {request.service for request in services.requests} == {service}
    use(use.offline)
    assert online(NEEDS[service]) == receipt
    assert_same_as_folder(receipt, folder)


def test_the_real_data_comes_through_unchanged(shared, use, online):
    with StandIns(shared / "data") as services:
        use(services.environment())
        others = [Need("file", name) for name in plain_files.FILES]
        for need in (Need("fred", "CPIAUCSL"), Need("yahoo", "^GSPC"), *others):
            receipt = online(need, "2026-05-28")
            assert "another edition" not in receipt["origin"]
            assert_same_as_folder(receipt, shared / "data", "2026-05-28")


@fred_and_alfred
def test_a_date_between_releases_gets_the_vintage_then_in_force(service, online, folder):
    receipt = online(CPI, "2020-06-14")
    assert receipt["vintage"] == "2020-06-14"
    assert_same_as_folder(receipt, folder, "2020-03-15")


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_retried_and_if_it_lasts_gives_one_message(
    service, fault, services, online, folder, store, monkeypatch, caplog
):
    monkeypatch.setattr(network, "ATTEMPTS", 2)
    services.faults[service] = [FAULTS[fault]] * 2
    with monkeypatch.context() as patch, pytest.raises(ForecheckError) as caught:
        if fault == "silence":
            patch.setattr(network, "TIMEOUT", 0.2)
        online(NEEDS[service])
    assert caught.match("Could not download .* last of 2 tries. Check the network")
    assert_no_key(caught.value)
    assert not list(store.rglob("snapshot.json"))

    if fault == "silence":
        assert caught.match("no answer within 0.2 seconds")
    else:
        services.faults[service] = [FAULTS[fault]]
        assert_same_as_folder(online(NEEDS[service]), folder)
        assert not services.faults[service]
    assert "Trying again" in caplog.text
    assert KEY not in caplog.text


def test_no_network_is_an_error_and_never_other_data(service, online, use):
    use({name: value for name, value in use.offline.items() if name != "FRED_API_KEY"})
    with pytest.raises(ForecheckError, match="no connection") as caught:
        online(NEEDS[service])
    assert_no_key(caught.value)


def test_with_no_network_the_message_names_the_stored_vintages(services, online, use):
    online(CPI, "2020-03-15")
    use(use.offline)
    with pytest.raises(ForecheckError, match="stored vintage of CPI: 2020-03-15"):
        online(CPI)


def test_pauses_double_and_honour_retry_after(service, services, online, monkeypatch):
    pauses = []
    monkeypatch.setattr(network, "BACK_OFF", 1)
    monkeypatch.setattr(network.time, "sleep", pauses.append)
    services.faults[service] = [FAULTS["500"]] * 2
    services.faults[service].append(lambda reply: Reply(status=429, headers={"Retry-After": "17"}))
    online(NEEDS[service])
    assert [pause for pause in pauses if pause][:3] == [1, 2, 17]


@pytest.mark.parametrize("wait", ["3600", "Fri, 31 Dec 2100 23:59:59 GMT"])
def test_a_long_retry_after_ends_the_job_at_once(service, wait, services, online):
    services.faults[service] = [lambda reply: Reply(status=503, headers={"Retry-After": wait})]
    with pytest.raises(ForecheckError, match=r"asks for a pause of \d+ seconds"):
        online(NEEDS[service])
    assert len(services.requests) == 1


@fred_and_alfred
def test_parallel_jobs_keep_to_the_rate_limit(service, services, online, monkeypatch):
    monkeypatch.setattr(network, "FRED_INTERVAL", 0.05)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda day: online(CPI, f"2020-06-2{day}"), range(4)))
    times = [request.time for request in services.requests]
    assert len(times) == 4
    assert all(later - earlier >= 0.05 for earlier, later in itertools.pairwise(times))


@pytest.mark.parametrize("counted", [True, False])
def test_a_long_series_is_paged(counted, services, online, folder, monkeypatch):
    if counted:
        services.page_size = 10
    else:
        monkeypatch.setattr(fred, "PAGE", 10)
        services.faults["fred"] = [lambda reply: Reply(reply.body.replace(b"count", b"c"))] * 3
    assert_same_as_folder(online(CPI), folder)
    assert [request.query["offset"] for request in services.requests] == ["0", "10", "20"]


@fred_and_alfred
def test_a_reply_of_another_vintage_is_never_stored(service, services, online, folder):
    def other_vintage(reply):
        body = reply.body.replace(b"2020-06-15", b"2020-06-16").replace(b"20200615", b"20200616")
        return Reply(body.replace(b'value="1', b'value="2').replace(b",1", b",2"))

    services.faults[service] = [other_vintage]
    assert_same_as_folder(online(CPI), folder)


@fred_and_alfred
def test_too_old_a_vintage_names_the_first_even_offline(service, online, use):
    message = "no vintage of NEW as old as 2020-03-15: its first is 2020-06-15"
    assert message in online(Need("fred", "NEW"), "2020-03-15")["missing"]
    use(use.offline)
    receipt = online(Need("fred", "NEW"), "2020-03-15")
    assert message in receipt["missing"]
    assert not is_stale(receipt)


def test_an_unknown_name_stays_unknown_with_no_network(services, online, use):
    online(Need("fred", "TYPO"))
    use(use.offline)
    assert "no series TYPO" in online(Need("fred", "TYPO"))["missing"]


def test_an_unknown_name_is_missing_until_the_publisher_has_it(service, services, online, folder):
    services.folder = folder / "nothing"
    receipt = online(NEEDS[service])
    with pytest.raises(ForecheckError, match=r"has no series CPI|has no ticker|no longer has"):
        load(receipt)
    assert len(services.requests) <= 2
    assert is_stale(receipt)
    services.folder = folder
    assert_same_as_folder(online(NEEDS[service]), folder)


@pytest.mark.parametrize("key", ["wrongkey", f"{KEY} {KEY}"])
def test_a_wrong_key_is_not_retried_or_quoted(key, services, online, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", key)
    with pytest.raises(ForecheckError, match="Correct FRED_API_KEY, or unset it") as caught:
        online(CPI)
    assert key not in str(caught.value)
    assert len(services.requests) <= 1


def test_a_server_that_echoes_the_key_does_not_leak_it(services, online, store, caplog):
    caplog.set_level(logging.DEBUG)
    services.faults["fred"] = [lambda reply: fred_error(f"{KEY} is blocked", 403)]
    with pytest.raises(ForecheckError, match=r"status 403.*<key> is blocked") as caught:
        online(CPI)
    assert_no_key(caught.value)
    kept = [str(online(CPI)), *(path.read_text() for path in store.rglob("*") if path.is_file())]
    assert KEY not in "".join([*kept, caplog.text])


@pytest.mark.parametrize("need", [Need("fred", "CPI U"), Need("yahoo", "../GSPC")])
def test_a_malformed_name_is_never_sent(need, services, online):
    with pytest.raises(ForecheckError, match="Correct it in the config"):
        online(need)
    assert not services.requests


@pytest.mark.parametrize("service", ["alfred", "yahoo", "files"], indirect=True)
def test_a_refusal_gives_its_status(service, services, online):
    services.faults[service] = [lambda reply: Reply(b"Forbidden", 403)] * 20
    with pytest.raises(ForecheckError, match="status 403"):
        online(NEEDS[service])


@pytest.mark.parametrize(
    ("exchange", "time", "last"),
    [
        ("America/New_York", "2020-07-10T15:00Z", "2020-07-09"),
        ("America/New_York", "2020-07-10T01:00Z", "2020-07-08"),
        ("Australia/Sydney", "2020-07-10T01:00Z", "2020-07-09"),
    ],
)
def test_prices_end_with_the_exchanges_last_finished_day(
    exchange, time, last, services, online, folder, set_time
):
    ticker = exchange[-4:].upper()
    prices = write_prices(folder, ticker, pd.bdate_range("2020-07-01", "2020-07-10"))[:last]
    services.exchange = exchange
    set_time(time)
    frame = load(online(Need("yahoo", ticker)))
    assert frame["date"].tolist() == prices.index.tolist()
    assert frame["close"].tolist() == prices["Close"].tolist()


def test_a_download_of_prices_serves_every_vintage_that_it_covers(services, online, set_time):
    prices = NEEDS["yahoo"]
    set_time("2020-06-16T15:00Z")
    assert online(prices)["vintage"] == "2020-06-16"
    set_time("2020-07-01T15:00Z")
    assert online(prices, "2020-03-15")["vintage"] == "2020-06-16"
    assert online(replace(prices, end="2020-06-16"), "2020-03-15")["vintage"] == "2020-07-01"
    assert online(prices, "2020-06-16")["vintage"] == "2020-07-01"
    assert online(prices)["vintage"] == "2020-06-16"


def test_a_pinned_file_with_other_content_is_refused(services, online, folder):
    (folder / NEEDS["files"].name).write_text("year,error\n1984,0\n")
    with pytest.raises(ForecheckError, match="known checksum"):
        online(NEEDS["files"])


def test_a_new_edition_of_a_workbook_is_accepted_if_whole_and_marked(services, online, folder):
    need, workbook = Need("file", "philadelphia_fed/p_first_second_third.xlsx"), io.BytesIO()
    pd.DataFrame({"First": [1.5]}).to_excel(workbook)
    (folder / need.name).parent.mkdir()
    (folder / need.name).write_bytes(workbook.getvalue())
    services.faults["files"] = [FAULTS["cut off by a proxy"]]
    receipt = online(need)
    assert "another edition" in receipt["origin"]
    assert_same_as_folder(receipt, folder)
