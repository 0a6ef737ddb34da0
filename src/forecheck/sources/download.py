"""From a publisher into the store."""

import logging
import os
from pathlib import Path

from forecheck.core.errors import ForecheckError
from forecheck.sources.faults import Absent, Unavailable
from forecheck.sources.needs import Need
from forecheck.sources.network import Download
from forecheck.sources.plain_files import download_file, publisher
from forecheck.sources.store import Store

log = logging.getLogger(__name__)


def download(
    need: Need, vintage: str, store: Store, latest: bool, outages: dict[str, str]
) -> Absent | None:
    """Add a snapshot of `need`, or return why the publisher has none.

    `latest` says that the user asked for that, not for a date. `outages` has the message of each
    service that has failed in this run: those are not asked again, and a new one is added.
    """
    noted = store.absence(need, vintage)
    if noted and noted["final"]:
        return Absent(noted["message"], final=True)
    service = publisher(need.name) if need.source == "file" else need.source
    try:
        if service in outages:
            raise Unavailable(outages[service])
        fetched = _fetch(need, vintage, store, latest)
    except Absent as absence:
        store.note_absence(need, vintage, str(absence), final=absence.final)
        return absence
    except Unavailable as error:
        log.warning(f"Left out {need.name}, for the same cause." if service in outages else error)
        if error.outage:
            outages[service] = str(error)
        if noted:
            return Absent(f"{noted['message']} (An earlier answer: asking again failed.)")
        raise ForecheckError(f"{error}{_what_is_stored(need, store)}") from None
    store.add(need, fetched.vintage, fetched.content, fetched.origin, fetched.caveat)
    return None


def refresh(need: Need, vintage: str, store: Store, latest: bool) -> Path:
    """Add a snapshot to serve in place of the stored ones, which stay. Returns its folder."""
    try:
        fetched = _fetch(need, vintage, store, latest)
    except (Absent, Unavailable) as error:
        raise ForecheckError(f"{error} The store is as it was.") from None
    store.add(
        need, fetched.vintage, fetched.content, fetched.origin, fetched.caveat, replacing=vintage
    )
    return store.read(need, vintage).path.parent


def _fetch(need: Need, vintage: str, store: Store, latest: bool) -> Download:
    if need.source == "yahoo":
        from forecheck.sources.yahoo import download_prices

        return download_prices(need)
    if need.source == "file":
        return download_file(need.name)

    from forecheck.sources import alfred, fred

    if key := os.environ.get("FRED_API_KEY", "").strip():
        return fred.download_series(need.name, vintage, key, store, latest)
    return alfred.download_series(need.name, vintage, store, latest)


def _what_is_stored(need: Need, store: Store) -> str:
    held = store.vintages(need)
    if not held:
        return ""
    if need.source == "yahoo":
        return f" With no network, the stored prices serve any vintage before {held[-1]}."
    return f" With no network, choose a stored vintage of {need.name}: {', '.join(held[-3:])}."
