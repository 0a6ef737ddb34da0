"""One vintage of a series from FRED's API, through fredapi.

The key is part of each address, so no address may reach an exception or a log.
"""

import logging
import re
from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

import pandas as pd
from fredapi import Fred

from forecheck.core.errors import ForecheckError
from forecheck.sources import network
from forecheck.sources.csv_files import to_csv
from forecheck.sources.faults import Absent, Transient, Unavailable
from forecheck.sources.frames import series_frame
from forecheck.sources.network import Download
from forecheck.sources.publishers import archive
from forecheck.sources.publishers.addresses import address, host
from forecheck.sources.store import Store

PAGE = 100_000  # the most observations that FRED sends at once

_KEY_ADVICE = "Correct FRED_API_KEY, or unset it to download from ALFRED, which needs no key."
NOT_DATA = "the reply was empty, cut off or not FRED's data"


def download_series(series: str, vintage: str, key: str, store: Store, latest: bool) -> Download:
    client = Client(series, key, store)
    origin = f"FRED's API at {host(client.root_url)}"
    if content := client.observations(vintage):
        return Download(content, vintage, origin)
    first = client.first_vintage()
    if first is None:
        return archive.current_data(series, vintage, client.observations(None), origin, latest)
    if first > vintage:
        raise archive.too_old(series, vintage, first, final=True)
    raise Absent(
        f"FRED has no observations of {series} in the vintage {vintage}. "
        "Choose another vintage or series."
    )


class NotArchived(Exception):
    """FRED's answer when its archive does not reach the date, or lacks the series."""


class Client(Fred):
    """fredapi, with the time-out, retries, turns and paging that it lacks."""

    def __init__(self, series: str, key: str, store: Store) -> None:
        if not re.fullmatch(r"[A-Za-z0-9_.-]+", key):
            raise Unavailable(
                f"FRED_API_KEY has characters that no key has. {_KEY_ADVICE}", outage=True
            )
        # Fred's own constructor would install a proxy for all of urllib, and a faulty one.
        self.api_key, self.root_url = key, address("fred")
        self.series, self.store = series, store
        self.reply = Element("none")

    def _Fred__fetch_data(self, url: str) -> Element:
        """In place of fredapi's urlopen, which heeds other settings than the other sources do."""
        reply = network.request(url, {"api_key": self.api_key})
        try:
            # Kept, as fredapi discards the count and the vintage, which show that it is complete.
            self.reply = fromstring(reply.content)
        except ParseError:
            self.reply = Element("none")
        if reply.status_code != 200:
            words = self.reply.get("message", "").replace(self.api_key, "<key>")
            raise self._refused(reply.status_code, words)
        return self.reply

    def observations(self, vintage: str | None) -> bytes | None:
        """A vintage or else the current data, as CSV. None if FRED has no such thing."""
        pages: list[pd.Series] = []
        try:
            while not pages or sum(map(len, pages)) < self._count(pages):
                pages.append(self._ask(lambda: self._page(vintage, offset=sum(map(len, pages)))))
        except NotArchived:
            return None
        values = pd.concat(pages)
        if values.isna().all():
            return None
        return to_csv(series_frame(values.index, values, f"FRED's reply for {self.series}"))

    def first_vintage(self) -> str | None:
        def oldest() -> str | None:
            dates = self.get_series_vintage_dates(self.series)  # the first page has the oldest
            if self.reply.tag != "vintage_dates":
                raise Transient(NOT_DATA)
            return f"{min(dates):%Y-%m-%d}" if dates else None

        try:
            return self._ask(oldest)
        except NotArchived:
            return None

    def _count(self, pages: list[pd.Series]) -> int:
        """How many observations there are. If the reply does not say, a full page means more."""
        return int(self.reply.get("count", sum(map(len, pages)) + (len(pages[-1]) == PAGE)))

    def _page(self, vintage: str | None, offset: int) -> pd.Series:
        period = {"realtime_start": vintage, "realtime_end": vintage} if vintage else {}
        page = self.get_series(self.series, **period, limit=PAGE, offset=offset)
        if self.reply.tag != "observations":
            raise Transient(NOT_DATA)
        other_vintage = vintage and self.reply.get("realtime_start", vintage) != vintage
        if len(page) < len(self.reply) or other_vintage:
            raise Transient("the reply was not the vintage asked for")
        if page.empty and offset < int(self.reply.get("count", 0)):
            raise Transient("the reply was cut off")
        return page

    def _ask(self, request: Callable[[], Any]) -> Any:
        def attempt() -> Any:
            with network.turn_at_fred(self.store):
                try:
                    return request()
                except ForecheckError:
                    raise
                except (ValueError, TypeError):  # from fredapi, on XML of another shape
                    raise Transient(NOT_DATA) from None

        return network.with_retries(attempt, f"{self.series} from FRED ({host(self.root_url)})")

    def _refused(self, status: int, words: str) -> Exception:
        if "api_key" in words:
            return Unavailable(f"FRED does not accept the key. {_KEY_ADVICE}", outage=True)
        if "ALFRED" in words:
            return NotArchived()
        if "does not exist" in words or "series_id" in words:
            return archive.unknown(self.series)
        reason = f": {words.rstrip('.')}" if words else ""
        return Unavailable(
            f"FRED ({host(self.root_url)}) refused the request for {self.series} with status "
            f"{status}{reason}. Check the vintage, FRED_API_KEY and FORECHECK_FRED_URL."
        )


def _hide_key(record: logging.LogRecord) -> bool:
    record.msg, record.args = re.sub(r"api_key=[\w.-]+", "api_key=<key>", record.getMessage()), ()
    return True


for _logger in ("urllib3.connection", "urllib3.connectionpool"):  # they log addresses
    logging.getLogger(_logger).addFilter(_hide_key)
