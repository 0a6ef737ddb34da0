"""Daily prices from Yahoo, through yfinance. Their vintage is the day of the download."""

import atexit
import json
import shutil
import tempfile
from functools import cache
from typing import Any
from urllib.parse import urlsplit

import yfinance
from curl_cffi.requests import Session, exceptions

from forecheck.sources import network
from forecheck.sources.addresses import address, host
from forecheck.sources.clock import today
from forecheck.sources.csv_files import to_csv
from forecheck.sources.frames import price_frame
from forecheck.sources.network import Absent, Download, Transient


def download_prices(ticker: str) -> Download:
    _set_up_yfinance()
    day = str(today())
    source = f"Yahoo Finance ({host(address('yahoo')) or 'finance.yahoo.com'})"
    with _Session(ticker) as session:
        content = network.with_retries(lambda: _prices(ticker, session), f"{ticker} from {source}")
    return Download(content, day, f"{source}, downloaded on {day}")


def _prices(ticker: str, session: "_Session") -> bytes:
    try:
        # period="max" would be the last 99 years, whose first day moves with each download.
        bars = yfinance.Ticker(ticker, session=session).history(
            start="1900-01-01", auto_adjust=False, actions=False, timeout=network.TIMEOUT
        )
        days = bars.index.tz_localize(None).normalize()
        finished = days.date < today(bars.index.tz)
        bars, days = bars[finished], days[finished]
        return to_csv(price_frame(days, bars["Open"], bars["Close"], "the reply"))
    except (Absent, Transient):
        raise
    except exceptions.Timeout:
        raise Transient(f"no answer within {network.TIMEOUT:g} seconds") from None
    except exceptions.IncompleteRead:
        raise Transient("the reply was cut off") from None
    except exceptions.RequestException:
        raise Transient("no connection") from None
    except Exception as error:  # on a malformed reply, yfinance fails in any way at all
        raise Transient(f"yfinance could not read the reply ({error})") from None


class _Session(Session):
    """yfinance's usual session, sent to the mirror if there is one.

    It looks at each reply with prices first: yfinance would hide the status and Retry-After,
    ask again at once, and cache a bad reply.
    """

    def __init__(self, ticker: str) -> None:
        super().__init__(impersonate="chrome")
        self.ticker = ticker
        self.refused = False

    def request(self, method: Any, url: str, *args: Any, **options: Any) -> Any:
        path = urlsplit(url).path
        if mirror := address("yahoo"):
            url = mirror + urlsplit(url)._replace(scheme="", netloc="").geturl()
        reply = super().request(method, url, *args, **options)
        if "/finance/chart/" in path:
            network.raise_if_transient(reply.status_code, reply.headers)
            # After one refusal or a consent form, yfinance renews its cookie and asks again.
            refused_before, self.refused = self.refused, reply.status_code in (401, 403)
            if self.refused and refused_before:
                self.refused = False
                raise Transient(f"the server refused (status {reply.status_code})")
            if not self.refused and not host(reply.url).endswith("consent.yahoo.com"):
                self._require_chart(reply.content)
        return reply

    def _require_chart(self, content: bytes) -> None:
        try:
            chart = json.loads(content)["chart"]
            if (chart.get("error") or {}).get("code") == "Not Found":
                raise Absent(f"Yahoo has no ticker {self.ticker}. Check it in the config.")
            chart["result"][0]["meta"]["exchangeTimezoneName"]
        except (ValueError, LookupError, TypeError, AttributeError):
            raise Transient("the reply was empty, cut off or not Yahoo's data") from None


@cache
def _set_up_yfinance() -> None:
    yfinance.config.debug.hide_exceptions = False
    # Parallel jobs would share its SQLite caches, and a mirror's answers would stay in them.
    folder = tempfile.mkdtemp(prefix="forecheck-yfinance-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    yfinance.set_tz_cache_location(folder)
