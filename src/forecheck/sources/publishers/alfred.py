"""One vintage of a series from ALFRED's CSV download, which needs no key."""

import bisect
import re
from collections.abc import Callable
from datetime import date, timedelta

from forecheck.core.errors import ForecheckError
from forecheck.sources import network
from forecheck.sources.clock import today
from forecheck.sources.csv_files import read_series, to_csv
from forecheck.sources.faults import Absent, Refusal, Transient
from forecheck.sources.network import Download
from forecheck.sources.publishers import archive
from forecheck.sources.publishers.addresses import address, host
from forecheck.sources.store import Store

_KEY_ADVICE = (
    "Downloads without a key are sometimes blocked. Get a free key at "
    "https://fred.stlouisfed.org/docs/api/api_key.html, set it with "
    "`export FRED_API_KEY=<your key>`, and run again."
)
_OTHER_VINTAGE = b""  # what ALFRED may send, with status 200, for a vintage that it lacks


def download_series(series: str, vintage: str, store: Store, latest: bool) -> Download:
    content = _vintage(series, vintage, store)
    if content == _OTHER_VINTAGE:  # that may be a glitch
        content = _vintage(series, vintage, store)
    if content:
        return Download(content, vintage, f"ALFRED's CSV download at {host(address('alfred'))}")

    # ALFRED says 404 alike to a date that is too early, to no archive and to no such series.
    newest = content if vintage == str(today()) else _vintage(series, str(today()), store)
    if newest:
        raise _too_old(series, vintage, store)
    if newest == _OTHER_VINTAGE:
        raise Absent(
            f"ALFRED sent another vintage of {series} than {vintage}, and likewise for today. "
            "Set FRED_API_KEY to use FRED's API."
        )
    root = address("alfred", "https://fred.stlouisfed.org")
    current = _ask(
        f"{root}/graph/fredgraph.csv",
        {"id": series},
        store,
        lambda reply: _as_stored(reply, series, vintage),
    )
    origin = f"FRED's CSV download at {host(root)}"
    return archive.current_data(series, vintage, current, origin, latest)


def _too_old(series: str, vintage: str, store: Store) -> Absent:
    """Only the API lists vintages, so the first is found by bisection, in a dozen requests."""
    asked = date.fromisoformat(vintage)
    later = [str(asked + timedelta(days)) for days in range(1, (today() - asked).days + 1)]
    first = bisect.bisect_left(
        later, True, hi=len(later) - 1, key=lambda day: bool(_vintage(series, day, store))
    )
    # If the very next day is there, the day asked may have been a glitch.
    return archive.too_old(series, vintage, later[first], final=first > 0)


def _vintage(series: str, vintage: str, store: Store) -> bytes | None:
    def read(reply: bytes) -> bytes:
        header = re.search(rf",{series}_(\d{{8}})\s*$".encode(), reply.splitlines()[0], re.I)
        if header is None:
            raise Transient("the reply does not say which series and vintage it is")
        if header[1].decode() != vintage.replace("-", ""):
            return _OTHER_VINTAGE
        return _as_stored(reply, series, vintage)

    url = f"{address('alfred')}/graph/alfredgraph.csv"
    return _ask(url, {"id": series, "vintage_date": vintage}, store, read)


def _ask(
    url: str, query: dict[str, str], store: Store, read: Callable[[bytes], bytes]
) -> bytes | None:
    """What `read` makes of the reply, or None for a 404."""

    def attempt() -> bytes | None:
        try:
            with network.turn_at_fred(store):
                reply = network.get(url, query)
        except Refusal as refusal:
            refusal.outage = True  # it is the client that is blocked, not the series
            raise
        if reply is not None and not reply.endswith(b"\n"):
            raise Transient("the reply was cut off")
        return reply and read(reply)

    return network.with_retries(attempt, f"{query['id']} from ALFRED ({host(url)})", _KEY_ADVICE)


def _as_stored(reply: bytes, series: str, vintage: str) -> bytes:
    try:
        return to_csv(read_series(reply, series, vintage, "the reply"))
    except ForecheckError as error:
        raise Transient(str(error).rstrip(".")) from None
