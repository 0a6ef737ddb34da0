"""The real fredapi, yfinance and requests clients against stand-ins, through every fault."""

import io
import itertools
import logging
import shutil
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from forecheck.core.errors import ForecheckError
from forecheck.sources import network
from forecheck.sources.datasets import Dataset
from forecheck.sources.download import refresh
from forecheck.sources.obtain import load
from forecheck.sources.publishers import fred, plain_files
from forecheck.sources.store import Store
from forecheck.sources.vintage import input_state, is_stale
from tests.sources.checks import CPI, DATASETS, assert_same_as_folder, fred_and_alfred
from tests.sources.stand_ins import FAULTS, KEY, Reply, StandIns, fred_error


def assert_no_key(error):
    assert KEY not in "".join(traceback.format_exception(error))
    while error:
        assert KEY not in repr(error) + repr(vars(error))
        error = error.__cause__ or error.__context__


def test_a_download_equals_the_folder_and_then_needs_no_network(
    service, services, online, folder, use
):
    receipt = online(DATASETS[service])
    assert {request.service for request in services.requests} == {service}
    use(use.offline)
    assert online(DATASETS[service]) == receipt
    assert_same_as_folder(receipt, folder)


def test_the_real_data_comes_through_unchanged(shared, use, online):
    with StandIns(shared / "data") as services:
        use(services.environment())
        others = [Dataset("file", name) for name in plain_files.FILES]
        for dataset in (Dataset("fred", "CPIAUCSL"), Dataset("yahoo", "^GSPC"), *others):
            receipt = online(dataset, "2026-05-28")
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
        online(DATASETS[service])
    advice = "export FRED_API_KEY=" if service == "alfred" else "Check the network"
    assert caught.match(f"Could not download .* last of 2 tries. .*{advice}")
    assert_no_key(caught.value)
    assert not list(store.rglob("snapshot.json"))

    if fault == "silence":
        assert caught.match("no answer within 0.2 seconds")
    else:
        services.faults[service] = [FAULTS[fault]]
        assert_same_as_folder(online(DATASETS[service]), folder)
        assert not services.faults[service]
    assert "Trying again" in caplog.text
    assert KEY not in caplog.text


def test_no_network_is_an_error_and_never_other_data(service, online, use):
    use({name: value for name, value in use.offline.items() if name != "FRED_API_KEY"})
    with pytest.raises(ForecheckError, match="no connection") as caught:
        online(DATASETS[service])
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
    online(DATASETS[service])
    assert [pause for pause in pauses if pause][:3] == [1, 2, 17]


@pytest.mark.parametrize("wait", ["3600", "Fri, 31 Dec 2100 23:59:59 GMT"])
def test_a_long_retry_after_ends_the_job_at_once(service, wait, services, online):
    services.faults[service] = [lambda reply: Reply(status=503, headers={"Retry-After": wait})]
    with pytest.raises(ForecheckError, match=r"asks for a pause of \d+ seconds"):
        online(DATASETS[service])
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
    assert message in online(Dataset("fred", "NEW"), "2020-03-15")["missing"]
    use(use.offline)
    receipt = online(Dataset("fred", "NEW"), "2020-03-15")
    assert message in receipt["missing"]
    assert not is_stale(receipt)


def test_an_unknown_name_stays_unknown_with_no_network(services, online, use):
    online(Dataset("fred", "TYPO"))
    use(use.offline)
    assert "no series TYPO" in online(Dataset("fred", "TYPO"))["missing"]


def test_an_unknown_name_is_missing_until_the_publisher_has_it(service, services, online, folder):
    services.folder = folder / "nothing"
    receipt = online(DATASETS[service])
    with pytest.raises(ForecheckError, match=r"has no series CPI|has no ticker|no longer has"):
        load(receipt)
    assert len(services.requests) <= 3  # ALFRED's 404 takes two more to explain
    assert is_stale(receipt)
    services.folder = folder
    assert_same_as_folder(online(DATASETS[service]), folder)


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


@pytest.mark.parametrize("dataset", [Dataset("fred", "CPI U"), Dataset("yahoo", "../GSPC")])
def test_a_malformed_name_is_never_sent(dataset, services, online):
    with pytest.raises(ForecheckError, match="Correct it in the config"):
        online(dataset)
    assert not services.requests


@pytest.mark.parametrize("service", ["alfred", "yahoo", "files"], indirect=True)
def test_a_refusal_gives_its_status(service, services, online):
    services.faults[service] = [lambda reply: Reply(b"Forbidden", 403)] * 20
    with pytest.raises(ForecheckError, match="status 403"):
        online(DATASETS[service])


def test_a_pinned_file_with_other_content_is_refused(services, online, folder):
    (folder / DATASETS["files"].name).write_text("year,error\n1984,0\n")
    with pytest.raises(ForecheckError, match="known checksum"):
        online(DATASETS["files"])


def test_a_new_edition_of_a_workbook_is_accepted_if_whole_and_marked(services, online, folder):
    dataset, workbook = Dataset("file", "philadelphia_fed/GBweb_Row_Format.xlsx"), io.BytesIO()
    pd.DataFrame({"First": [1.5]}).to_excel(workbook)
    (folder / dataset.name).parent.mkdir()
    (folder / dataset.name).write_bytes(workbook.getvalue())
    services.faults["files"] = [FAULTS["cut off by a proxy"]]
    receipt = online(dataset)
    assert "another edition" in receipt["origin"]
    assert_same_as_folder(receipt, folder)


@pytest.mark.parametrize("service", ["alfred"], indirect=True)
@pytest.mark.parametrize(
    ("fault", "requests"), [(FAULTS["silence"], 2), (lambda reply: Reply(b"Forbidden", 403), 1)]
)
def test_a_blocked_alfred_is_given_up_once_and_the_way_out_is_a_key(
    service, fault, requests, services, online, monkeypatch
):
    stored, outages = online(CPI, "2020-03-15"), {}
    monkeypatch.setattr(network, "TIMEOUT", 0.2)
    services.broken["alfred"] = fault
    services.requests.clear()
    for name in ("CPI", "NEW"):
        with pytest.raises(ForecheckError, match=r"free key at https.*export FRED_API_KEY="):
            online(Dataset("fred", name), outages=outages)
    assert len(services.requests) == requests
    assert online(CPI, "2020-03-15", outages=outages) == stored


def test_a_server_fault_on_one_series_does_not_stop_the_others(service, services, online):
    services.faults[service], outages = [FAULTS["504"]] * network.ATTEMPTS, {}
    with pytest.raises(ForecheckError, match="status 504"):
        online(DATASETS[service], outages=outages)
    assert not online(DATASETS[service], outages=outages)["missing"]


@fred_and_alfred
def test_a_series_with_no_archive_is_used_only_for_latest(service, services, online, folder):
    services.unarchived.add("CPI")
    assert "no archive of CPI" in online(CPI, "2020-03-15")["missing"]
    assert "vintage=latest" in online(CPI, "2020-07-01")["missing"]
    receipt = online(CPI, "2020-07-01", latest=True)
    assert "no archive of CPI" in receipt["caveat"]
    assert_same_as_folder(receipt, folder)
    assert "no series TYPO" in online(Dataset("fred", "TYPO"), latest=True)["missing"]


@fred_and_alfred
def test_latest_never_stands_in_for_a_vintage_of_an_archived_series(service, online):
    assert "its first is" in online(Dataset("fred", "NEW"), "2020-03-15", latest=True)["missing"]


def test_a_refresh_serves_from_then_on_and_keeps_the_old_snapshot(
    service, services, online, store, use
):
    dataset, where = DATASETS[service], {"data": "online", "vintage": "2020-06-15", "store": store}
    old, state = online(dataset), input_state(dataset, **where)
    folder = refresh(dataset, "2020-06-15", Store(store), latest=False)
    use(use.offline)
    with pytest.raises(ForecheckError, match="The store is as it was"):
        refresh(dataset, "2020-06-15", Store(store), latest=False)
    assert Path(online(dataset)["path"]).parent == folder != Path(old["path"]).parent
    assert input_state(dataset, **where) != state
    shutil.rmtree(folder)
    assert online(dataset) == old
