"""One vintage of a series from FRED's API, through fredapi.

The key is part of each address, so no exception of the client may leave this module.
"""

import re
import socket
from collections.abc import Callable
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from xml.etree.ElementTree import Element, ParseError

import pandas as pd
from fredapi import Fred

from forecheck.errors import ForecheckError
from forecheck.sources import network
from forecheck.sources.addresses import address, host
from forecheck.sources.csv_files import to_csv
from forecheck.sources.frames import series_frame
from forecheck.sources.network import Absent, Download, Transient
from forecheck.sources.store import Store

PAGE = 100_000  # the most observations that FRED sends at once

_KEY_ADVICE = "Correct FRED_API_KEY, or unset it to download from ALFRED, which needs no key."


def download_series(series: str, vintage: str, key: str, store: Store) -> Download:
    if not re.fullmatch(r"[A-Za-z0-9_.-]+", key):
        raise ForecheckError(f"FRED_API_KEY has characters that no key has. {_KEY_ADVICE}")
    client = _Client(series, key, store)
    try:
        values = client.observations(vintage)
    except _NoSuchVintage:
        values = pd.Series()
    if values.isna().all():
        raise client.absence(vintage)
    frame = series_frame(values.index, values, f"FRED's reply for {series}")
    return Download(to_csv(frame), vintage, f"FRED's API at {host(client.root_url)}")


class _NoSuchVintage(Exception):
    """FRED's answer when its archive does not reach the date, or lacks the series."""


class _Client(Fred):
    """fredapi, with the time-out, retries, turns and paging that it lacks."""

    def __init__(self, series: str, key: str, store: Store) -> None:
        super().__init__(api_key=key)
        self.root_url = address("fred")
        self.series, self.store = series, store
        self.reply = Element("none")

    def _Fred__fetch_data(self, url: str) -> Element:
        # fredapi discards the reply's count and vintage, which show whether it is complete.
        self.reply = super()._Fred__fetch_data(url)
        return self.reply

    def observations(self, vintage: str) -> pd.Series:
        pages: list[pd.Series] = []
        while not pages or sum(map(len, pages)) < self._count(pages):
            pages.append(self._ask(lambda: self._page(vintage, offset=sum(map(len, pages)))))
        return pd.concat(pages)

    def absence(self, vintage: str) -> Absent:
        try:
            first = self._ask(self._first_vintage)
        except _NoSuchVintage:
            first = None
        if first and first > vintage:
            return Absent(
                f"FRED has no vintage of {self.series} as old as {vintage}: its first is {first}. "
                "Use that vintage or a later one.",
                final=True,
            )
        return Absent(
            f"FRED has no observations of {self.series} in the vintage {vintage}. "
            "Choose another vintage or series."
        )

    def _count(self, pages: list[pd.Series]) -> int:
        """How many observations there are. If the reply does not say, a full page means more."""
        return int(self.reply.get("count", sum(map(len, pages)) + (len(pages[-1]) == PAGE)))

    def _page(self, vintage: str, offset: int) -> pd.Series:
        page = self.get_series(
            self.series, realtime_start=vintage, realtime_end=vintage, limit=PAGE, offset=offset
        )
        if self.reply.tag != "observations":
            raise Transient("the reply was not FRED's data")
        if len(page) < len(self.reply) or self.reply.get("realtime_start", vintage) != vintage:
            raise Transient(f"the reply was not the vintage {vintage}")
        if page.empty and offset < int(self.reply.get("count", 0)):
            raise Transient("the reply was cut off")
        return page

    def _first_vintage(self) -> str | None:
        # They come oldest first, so the first page is enough.
        dates = self.get_series_vintage_dates(self.series)
        if self.reply.tag != "vintage_dates":
            raise Transient("the reply was not FRED's data")
        return f"{min(dates):%Y-%m-%d}" if dates else None

    def _ask(self, request: Callable[[], Any]) -> Any:
        what = f"{self.series} from FRED ({host(self.root_url)})"
        return network.with_retries(lambda: self._try(request), what)

    def _try(self, request: Callable[[], Any]) -> Any:
        with network.turn_at_fred(self.store):
            timeout = socket.getdefaulttimeout()
            socket.setdefaulttimeout(network.TIMEOUT)  # the only way into fredapi's urlopen
            try:
                return request()
            except (OSError, HTTPException, ParseError, ValueError, TypeError) as error:
                failure = error
            finally:
                socket.setdefaulttimeout(timeout)
            # Out here, the new exception has no link to the client's.
            raise self._explain(failure)

    def _explain(self, error: Exception) -> Exception:
        # fredapi raises its own error while it handles urllib's, which has the status.
        refusal: BaseException | None = error
        while refusal and not isinstance(refusal, HTTPError):
            refusal = refusal.__context__
        if isinstance(refusal, HTTPError):
            network.raise_if_transient(refusal.code, refusal.headers)
            words = str(error).replace(self.api_key, "<key>") if type(error) is ValueError else ""
            return self._refused(refusal.code, words)
        if isinstance(getattr(error, "reason", error), TimeoutError):
            return Transient(f"no answer within {network.TIMEOUT:g} seconds")
        if isinstance(error, OSError):
            cause = getattr(getattr(error, "reason", error), "strerror", None)
            return Transient("no connection" + (f" ({cause})" if cause else ""))
        return Transient("the reply was empty, cut off or not FRED's data")

    def _refused(self, status: int, words: str) -> Exception:
        if "api_key" in words:
            return ForecheckError(f"FRED does not accept the key. {_KEY_ADVICE}")
        if "ALFRED" in words:
            return _NoSuchVintage()
        if "does not exist" in words or "series_id" in words:
            return Absent(f"FRED has no series {self.series}. Check the id in the config.")
        reason = f": {words.rstrip('.')}" if words not in ("", "None") else ""
        return network.Unavailable(
            f"FRED ({host(self.root_url)}) refused the request for {self.series} with status "
            f"{status}{reason}. Check the vintage, FRED_API_KEY and FORECHECK_FRED_URL."
        )
