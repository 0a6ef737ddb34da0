"""Daily prices from Yahoo, through yfinance. Their vintage is the day of the download."""

import atexit
import json
import shutil
import tempfile
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any
from urllib.parse import urlsplit

import pandas as pd
import yfinance
from curl_cffi.requests import Session, exceptions
from yfinance.cache import get_cookie_cache
from yfinance.data import SingletonMeta, YfData

from forecheck.sources import network
from forecheck.sources.clock import today
from forecheck.sources.connection import certificates, proxy
from forecheck.sources.csv_files import to_csv
from forecheck.sources.datasets import Dataset
from forecheck.sources.faults import Absent, Silence, Transient, Unavailable
from forecheck.sources.frames import price_frame
from forecheck.sources.network import Download
from forecheck.sources.publishers.addresses import address, host
from forecheck.sources.trading_days import lacking_span

_LONGEST_SPAN = timedelta(days=99 * 365)  # Yahoo refuses more than a century
_ADVICE = f"{network.TRY_LATER} If you have the prices, put them in a folder and use data=<folder>."


def download_prices(dataset: Dataset) -> Download:
    _set_up_yfinance()
    day = str(today())
    source = f"Yahoo Finance ({host(address('yahoo')) or 'finance.yahoo.com'})"
    content = network.with_retries(
        lambda: _attempt(dataset), f"{dataset.name} from {source}", _ADVICE
    )
    return Download(content, day, f"{source}, downloaded on {day}")


def _attempt(dataset: Dataset) -> bytes:
    # yfinance keeps its cookie and crumb for good, even ones that Yahoo has rejected.
    SingletonMeta._instances.pop(YfData, None)
    get_cookie_cache().store("curlCffi", None)
    with _Session(dataset.name) as session:
        prices = _prices(dataset, session)
    _require_coverage(prices, dataset, session.meta)
    return to_csv(prices)


def _prices(dataset: Dataset, session: "_Session") -> pd.DataFrame:
    start = dataset.since or str(today() - _LONGEST_SPAN)
    try:
        bars = yfinance.Ticker(dataset.name, session=session).history(
            start=start, auto_adjust=False, actions=False, timeout=network.TIMEOUT
        )
        days = bars.index.tz_localize(None).normalize()
        finished = days.date < today(bars.index.tz)
        bars, days = bars[finished], days[finished]
        return price_frame(days, bars["Open"], bars["Close"], "the reply")
    except (Absent, Transient, Unavailable):
        raise
    except exceptions.Timeout:
        raise Silence(network.TIMEOUT) from None
    except exceptions.IncompleteRead:
        raise Transient("the reply was cut off") from None
    except exceptions.SSLError:
        raise Transient(network.NO_TRUST, outage=True) from None
    except exceptions.RequestException:
        cause = network.NO_PROXY if session.proxied else network.NO_CONNECTION
        raise Transient(cause, outage=True) from None
    except Exception as error:  # on a malformed reply, yfinance fails in any way at all
        raise Transient(f"yfinance could not read the reply ({error})") from None


def _require_coverage(prices: pd.DataFrame, dataset: Dataset, meta: dict[str, Any]) -> None:
    """A reply must span the sample, as far as Yahoo itself says that the ticker was traded."""
    listed, last_trade = (_day(meta.get(key)) for key in ("firstTradeDate", "regularMarketTime"))
    first = max(filter(None, (dataset.start, listed)), default=None)
    if first and not dataset.start:
        first = max(first, str(today() - _LONGEST_SPAN))
    last = last_trade or dataset.end
    if lack := lacking_span(prices["date"], first, last and min(last, str(today()))):
        raise Transient(f"the reply {lack}")


def _day(seconds: object) -> str | None:
    if not isinstance(seconds, int | float):
        return None
    return str((datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)).date())


class _Session(Session):
    """yfinance's usual session, with our proxy and certificates, and sent to the mirror if any.

    It looks at each reply with prices first: yfinance would hide the status, Retry-After and
    Yahoo's explanation, ask again at once, and cache a bad reply.
    """

    def __init__(self, ticker: str) -> None:
        super().__init__(impersonate="chrome", trust_env=False)
        self.ticker = ticker
        self.refused = self.proxied = False
        self.meta: dict[str, Any] = {}

    def request(self, method: Any, url: str, *args: Any, **options: Any) -> Any:
        is_chart = "/finance/chart/" in urlsplit(url).path
        if mirror := address("yahoo"):
            url = mirror + urlsplit(url)._replace(scheme="", netloc="").geturl()
        # The cookie and the crumb are small, and yfinance goes on without them.
        options |= {"timeout": network.TIMEOUT / (1 if is_chart else 6), "proxy": proxy(url)}
        options["verify"], self.proxied = certificates(), bool(options["proxy"])
        reply = super().request(method, url, *args, **options)
        if is_chart and not host(reply.url).endswith("consent.yahoo.com"):
            self._inspect(reply)
        return reply

    def _inspect(self, reply: Any) -> None:
        status, error = reply.status_code, _error(reply.content)
        says = f'; Yahoo says "{error["description"]}"' if error.get("description") else ""
        try:
            network.raise_if_transient(status, reply.headers)
        except Transient as fault:
            raise Transient(f"{fault}{says}", wait=fault.wait, outage=fault.outage) from None
        rejected = status in (401, 403) or error.get("code") in ("Unauthorized", "Forbidden")
        # After one refusal, yfinance tries its other way to get a cookie.
        refused_before, self.refused = self.refused, rejected
        if rejected and (refused_before or status < 400):
            raise Transient(f"the server refused (status {status}){says}", outage=True)
        if error.get("code") == "Not Found":
            raise Absent(f"Yahoo has no ticker {self.ticker}{says}. Check it in the config.")
        if not rejected and says and status >= 400:
            raise Unavailable(
                f"The request for {self.ticker} was declined (status {status}){says}. "
                "Check the ticker and the sample's start in the config."
            )
        if not rejected:
            try:
                self.meta = json.loads(reply.content)["chart"]["result"][0]["meta"]
                self.meta["exchangeTimezoneName"]
            except (ValueError, LookupError, TypeError):
                raise Transient(f"the reply was empty, cut off or not Yahoo's data{says}") from None


def _error(content: bytes) -> dict[str, str]:
    """Yahoo's `code` and `description`, if the reply has them."""
    try:
        reply = json.loads(content)
        error = (reply.get("chart") or reply["finance"])["error"]
        return {key: str(error[key] or "")[:300].rstrip(".") for key in error}
    except (ValueError, LookupError, TypeError, AttributeError):
        return {}


@cache
def _set_up_yfinance() -> None:
    yfinance.config.debug.hide_exceptions = False
    # Parallel jobs would share its SQLite caches, and a mirror's answers would stay in them.
    folder = tempfile.mkdtemp(prefix="forecheck-yfinance-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    yfinance.set_tz_cache_location(folder)
