"""What all downloads share: time-outs, retries, and turns at a service that limits its rate."""

import fcntl
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import requests
import tenacity
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from forecheck.errors import ForecheckError
from forecheck.sources.store import Store

TIMEOUT = 30.0  # seconds of silence
ATTEMPTS = 4
BACK_OFF = 1.0  # seconds after the first failure; it doubles
LONGEST_WAIT = 120.0  # a longer Retry-After ends the job
FRED_INTERVAL = 0.55  # FRED allows two requests a second

T = TypeVar("T")
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Download:
    """Validated content, ready for the store."""

    content: bytes
    vintage: str
    origin: str


class Absent(Exception):
    """The publisher has no such data. If `final`, asking again cannot change that."""

    def __init__(self, message: str, *, final: bool = False) -> None:
        super().__init__(message)
        self.final = final


class Transient(Exception):
    """A fault that another try may cure. The service asked for `wait` seconds of peace."""

    def __init__(self, cause: str, *, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


class Unavailable(ForecheckError):
    """Every try failed."""


def with_retries(attempt: Callable[[], T], what: str) -> T:
    """Call `attempt` until it raises no Transient. `what` reads like "GDP from FRED"."""
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception(
            lambda fault: isinstance(fault, Transient) and fault.wait <= LONGEST_WAIT
        ),
        stop=tenacity.stop_after_attempt(ATTEMPTS),
        wait=_pause,
        before_sleep=lambda state: log.warning(
            "%s: %s. Trying again in %.0f s.", what, _fault(state), state.upcoming_sleep
        ),
        reraise=True,
    )
    try:
        return retrying(attempt)
    except Transient as fault:
        advice = (
            f"The service asks for a pause of {fault.wait:.0f} seconds: run again after that."
            if fault.wait > LONGEST_WAIT
            else f"That was the last of {ATTEMPTS} tries. Check the network, or run again later."
        )
        raise Unavailable(f"Could not download {what}: {fault}. {advice}") from None


def raise_if_transient(status: int, headers: Any) -> None:
    if status in (408, 429) or status >= 500:
        try:
            wait = Retry().parse_retry_after(headers.get("Retry-After") or "0")
        except InvalidHeader:
            wait = 0
        cause = "too many requests" if status == 429 else "the server failed"
        raise Transient(f"{cause} (status {status})", wait=wait)


def is_web_page(content: bytes) -> bool:
    return content.lstrip()[:14].lower().startswith((b"<!doctype html", b"<html"))


def get(url: str, what: str, params: dict[str, str] | None = None) -> bytes | None:
    """One try at a file. None means that the server has no such file."""
    try:
        reply = requests.get(url, params=params, timeout=TIMEOUT)
    except requests.Timeout:
        raise Transient(f"no answer within {TIMEOUT:g} seconds") from None
    except requests.exceptions.SSLError:
        raise Transient("no secure connection (see REQUESTS_CA_BUNDLE)") from None
    except requests.ConnectionError:
        raise Transient("no connection") from None
    except requests.RequestException as error:
        raise Transient(f"the reply was cut off or garbled ({type(error).__name__})") from None
    raise_if_transient(reply.status_code, reply.headers)
    if reply.status_code in (404, 410):
        return None
    if reply.status_code != 200:
        raise Unavailable(
            f"Could not download {what}: the server refused (status {reply.status_code}). "
            "Fetch it by hand into a folder, and use data=<folder>."
        )
    if not reply.content.strip():
        raise Transient("the reply was empty")
    if is_web_page(reply.content):
        raise Transient("the reply was a web page, not data")
    return reply.content


@contextmanager
def turn_at_fred(store: Store) -> Iterator[None]:
    """Make one request. All jobs that share the store take turns, and heed one's Retry-After."""
    try:
        store.root.mkdir(parents=True, exist_ok=True)
        lock = (store.root / ".fred.lock").open("a")
        fcntl.flock(lock, fcntl.LOCK_EX)
    except OSError as error:
        raise store.cannot_write(error) from error
    with lock:
        time.sleep(FRED_INTERVAL)
        try:
            yield
        except Transient as fault:
            if 0 < fault.wait <= LONGEST_WAIT:
                time.sleep(fault.wait)
                fault.wait = 0
            raise


def _fault(state: tenacity.RetryCallState) -> Any:
    return state.outcome.exception() if state.outcome else None


def _pause(state: tenacity.RetryCallState) -> float:
    return float(max(_fault(state).wait, BACK_OFF * 2 ** (state.attempt_number - 1)))
