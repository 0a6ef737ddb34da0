"""Yahoo's replies, through the real yfinance."""

from dataclasses import replace

import pandas as pd
import pytest

from forecheck.core.errors import ForecheckError
from forecheck.sources import network
from forecheck.sources.datasets import Dataset
from forecheck.sources.obtain import load
from tests.sources.checks import assert_same_as_folder
from tests.sources.made_up import write_prices
from tests.sources.stand_ins import FAULTS, Reply, only_bars, yahoo_error

SAMPLE = Dataset("yahoo", "^GSPC", start="2020-02-10", end="2020-06-30")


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
    frame = load(online(Dataset("yahoo", ticker, start="2020-07-01")))
    assert frame["date"].tolist() == prices.index.tolist()
    assert frame["close"].tolist() == prices["Close"].tolist()


def test_a_download_of_prices_serves_every_vintage_that_it_covers(services, online, set_time):
    prices = replace(SAMPLE, end=None)
    set_time("2020-06-16T15:00Z")
    assert online(prices)["vintage"] == "2020-06-16"
    set_time("2020-07-01T15:00Z")
    assert online(prices, "2020-03-15")["vintage"] == "2020-06-16"
    assert online(replace(prices, end="2020-06-16"), "2020-03-15")["vintage"] == "2020-07-01"
    assert online(prices, "2020-06-16")["vintage"] == "2020-07-01"
    assert online(prices)["vintage"] == "2020-06-16"


@pytest.mark.parametrize("says_span", [True, False])
@pytest.mark.parametrize(
    "kept", [slice(-1, None), slice(1), slice(40), slice(60, None), slice(None, None, 5)]
)
def test_a_reply_that_does_not_cover_the_sample_is_never_stored(
    kept, says_span, services, online, store, folder
):
    services.broken["period1"] = only_bars(kept, says_span=says_span)
    with pytest.raises(ForecheckError, match=r"the reply has \d+ price.* is wanted"):
        online(SAMPLE)
    assert not list(store.rglob("snapshot.json"))
    services.broken.clear()
    assert_same_as_folder(online(SAMPLE), folder)


def test_a_ticker_may_be_younger_than_the_sample_or_delisted(services, online, folder):
    assert_same_as_folder(online(replace(SAMPLE, start="2000-01-03", end="2022-06-27")), folder)


def test_only_the_sample_is_asked_for_and_an_earlier_start_downloads_again(services, online):
    late = replace(SAMPLE, start="2020-05-15")
    first = online(late)
    asked = pd.to_datetime(int(services.requests[-1].query["period1"]), unit="s")
    assert pd.Timestamp("2020-04-01") < asked < pd.Timestamp("2020-05-14")
    assert load(online(SAMPLE))["date"].min() == pd.Timestamp("2020-02-03")
    assert online(late) == first


def test_yahoo_s_explanation_is_shown(services, online):
    with pytest.raises(ForecheckError, match=r"Only 100 years worth.*start in the config"):
        online(replace(SAMPLE, start="1900-01-01"))
    assert "may be delisted" in online(Dataset("yahoo", "TYPO"))["missing"]
    services.broken["chart"] = lambda reply: yahoo_error(500, "Internal", "Back at noon.")
    with pytest.raises(ForecheckError, match="Back at noon"):
        online(SAMPLE)


@pytest.mark.parametrize(
    "rejection",
    [
        yahoo_error(401, "Unauthorized", "Invalid Crumb", "finance"),
        yahoo_error(200, "Unauthorized", "Invalid Crumb", "finance"),
        Reply(b"Too Many Requests", 429),
    ],
)
def test_a_rejected_crumb_is_renewed(rejection, services, online, folder):
    services.rejected_crumbs = dict.fromkeys(["crumb1", "crumb2"], rejection)
    assert_same_as_folder(online(SAMPLE), folder)
    assert services.requests[-1].query["crumb"] == "crumb3"


def test_a_silent_yahoo_is_an_outage(services, online, monkeypatch):
    monkeypatch.setattr(network, "TIMEOUT", 0.3)
    services.broken["yahoo"], outages = FAULTS["silence"], {}
    with pytest.raises(ForecheckError, match=r"no answer .* last of 2 tries"):
        online(SAMPLE, outages=outages)
    assert list(outages) == ["yahoo"]
