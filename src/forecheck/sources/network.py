"""What all downloads share: time-outs, retries, and turns at a service that limits its rate."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import requests
import tenacity
from urllib3.exceptions import InvalidHeader, ReadTimeoutError
from urllib3.util import Retry

from forecheck.locks import locked
from forecheck.sources.connection import certificates
from forecheck.sources.faults import Refusal, Silence, Transient, Unavailable
from forecheck.sources.store import Store

TIMEOUT = 30.0  # seconds of silence
ATTEMPTS = 4
_FEWER_TRIES: dict[type, int] = {Silence: 2, Refusal: 1}
BACK_OFF = 1.0  # seconds after the first failure; it doubles
LONGEST_WAIT = 120.0  # a longer Retry-After ends the job
FRED_INTERVAL = 0.55  # FRED allows two requests a second

TRY_LATER = "Check the network, or run again later."
NO_CONNECTION = "no connection"
NO_PROXY = "no connection through the proxy (see HTTPS_PROXY and NO_PROXY)"
NO_TRUST = "no secure connection (see REQUESTS_CA_BUNDLE)"

T = TypeVar("T")
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Download:
    """Validated content, ready for the store. A `caveat` is told to whoever uses it."""

    content: bytes
    vintage: str
    origin: str
    caveat: str = ""


def with_retries(attempt: Callable[[], T], what: str, advice: str = TRY_LATER) -> T:
    """Call `attempt` until it raises no Transient. `what` reads like "GDP from FRED"."""
    faults: list[Transient] = []

    def worth_retrying(fault: BaseException) -> bool:
        if not isinstance(fault, Transient):
            return False
        faults.append(fault)
        alike = sum(type(earlier) is type(fault) for earlier in faults)
        return fault.wait <= LONGEST_WAIT and alike < _FEWER_TRIES.get(type(fault), ATTEMPTS)

    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception(worth_retrying),
        stop=tenacity.stop_after_attempt(ATTEMPTS),
        wait=lambda _: max(faults[-1].wait, BACK_OFF * 2 ** (len(faults) - 1)),
        before_sleep=lambda state: log.warning(
            "%s: %s. Trying again in %.0f s.", what, faults[-1], state.upcoming_sleep
        ),
        reraise=True,
    )
    try:
        return retrying(attempt)
    except Transient as fault:
        if fault.wait > LONGEST_WAIT:
            advice = f"The service asks for a pause of {fault.wait:.0f} seconds: run again then."
        elif len(faults) > 1:
            advice = f"That was the last of {len(faults)} tries. {advice}"
        message = f"Could not download {what}: {fault}. {advice}"
        raise Unavailable(message, outage=fault.outage) from None


def raise_if_transient(status: int, headers: Any) -> None:
    if status in (408, 429) or status >= 500:
        try:
            wait = Retry().parse_retry_after(headers.get("Retry-After") or "0")
        except InvalidHeader:
            wait = 0
        cause = "too many requests" if status == 429 else "the server failed"
        raise Transient(f"{cause} (status {status})", wait=wait, outage=status == 429)


def is_web_page(content: bytes) -> bool:
    return content.lstrip()[:14].lower().startswith((b"<!doctype html", b"<html"))


def request(url: str, params: dict[str, str] | None = None) -> requests.Response:
    """One try. Its faults have no link to those of requests, which quote the address and a key."""
    try:
        reply = requests.get(url, params=params, timeout=TIMEOUT, verify=certificates())
    except requests.RequestException as error:
        fault = _in_words(error)
    else:
        raise_if_transient(reply.status_code, reply.headers)
        return reply
    raise fault


def get(url: str, params: dict[str, str] | None = None) -> bytes | None:
    """One try at a file. None means that the server has no such file."""
    reply = request(url, params)
    if reply.status_code in (404, 410):
        return None
    if reply.status_code != 200:
        raise Refusal(reply.status_code)
    if not reply.content.strip():
        raise Transient("the reply was empty")
    if is_web_page(reply.content):
        raise Transient("the reply was a web page, not data")
    return reply.content


@contextmanager
def turn_at_fred(store: Store) -> Iterator[None]:
    """Make one request. All runs that share the store take turns, and heed one's Retry-After."""
    with ExitStack() as turn:
        try:
            turn.enter_context(locked(store.lock))
        except OSError as error:
            raise store.cannot_write(error) from error
        time.sleep(FRED_INTERVAL)
        try:
            yield
        except Transient as fault:
            if 0 < fault.wait <= LONGEST_WAIT:
                time.sleep(fault.wait)
                fault.wait = 0
            raise


def _in_words(error: requests.RequestException) -> Transient:
    # requests reports a silence in the middle of a reply as a ConnectionError.
    if isinstance(error, requests.Timeout) or ReadTimeoutError in map(type, error.args):
        return Silence(TIMEOUT)
    causes = {
        requests.exceptions.ProxyError: NO_PROXY,
        requests.exceptions.InvalidProxyURL: NO_PROXY,
        requests.exceptions.SSLError: NO_TRUST,
        requests.ConnectionError: NO_CONNECTION,
    }
    for kind, cause in causes.items():
        if isinstance(error, kind):
            return Transient(cause, outage=True)
    return Transient(f"the reply was cut off or garbled ({type(error).__name__})")
