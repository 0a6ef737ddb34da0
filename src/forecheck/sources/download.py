"""From a publisher into the store."""

import logging
from pathlib import Path

from forecheck.core.errors import ForecheckError
from forecheck.sources.datasets import Dataset
from forecheck.sources.faults import Absent, Unavailable
from forecheck.sources.network import Download
from forecheck.sources.publishers.addresses import fred_key
from forecheck.sources.publishers.plain_files import download_file, publisher
from forecheck.sources.store import Store

log = logging.getLogger(__name__)


def download(
    dataset: Dataset, vintage: str, store: Store, latest: bool, outages: dict[str, str]
) -> Absent | None:
    """Add a snapshot of `dataset`, or return why the publisher has none.

    `latest` says that the user asked for that, not for a date. `outages` has the message of each
    service that has failed in this run: those are not asked again, and a new one is added.
    """
    noted = store.absence(dataset, vintage)
    if noted and noted["final"]:
        return Absent(noted["message"], final=True)
    service = publisher(dataset.name) if dataset.source == "file" else dataset.source
    try:
        if service in outages:
            raise Unavailable(outages[service])
        fetched = _fetch(dataset, vintage, store, latest)
    except Absent as absence:
        store.note_absence(dataset, vintage, str(absence), final=absence.final)
        return absence
    except Unavailable as error:
        log.warning(
            f"Left out {dataset.name}, for the same cause." if service in outages else error
        )
        if error.outage:
            outages[service] = str(error)
        if noted:
            return Absent(f"{noted['message']} (An earlier answer: asking again failed.)")
        raise ForecheckError(f"{error}{_what_is_stored(dataset, store)}") from None
    store.add(dataset, fetched.vintage, fetched.content, fetched.origin, fetched.caveat)
    return None


def refresh(dataset: Dataset, vintage: str, store: Store, latest: bool) -> Path:
    """Add a snapshot to serve in place of the stored ones, which stay. Returns its folder."""
    try:
        fetched = _fetch(dataset, vintage, store, latest, afresh=True)
    except (Absent, Unavailable) as error:
        raise ForecheckError(f"{error} The store is as it was.") from None
    store.add(
        dataset, fetched.vintage, fetched.content, fetched.origin, fetched.caveat, replacing=vintage
    )
    return store.read(dataset, vintage).path.parent


def _fetch(
    dataset: Dataset, vintage: str, store: Store, latest: bool, afresh: bool = False
) -> Download:
    if dataset.source == "alfred":
        from forecheck.sources.publishers.fred_vintages import download_vintages

        return download_vintages(dataset, vintage, fred_key(), store, afresh=afresh)
    if dataset.source == "yahoo":
        from forecheck.sources.publishers.yahoo import download_prices

        return download_prices(dataset)
    if dataset.source == "file":
        return download_file(dataset.name)

    from forecheck.sources.publishers import alfred, fred

    if key := fred_key():
        return fred.download_series(dataset.name, vintage, key, store, latest)
    return alfred.download_series(dataset.name, vintage, store, latest)


def _what_is_stored(dataset: Dataset, store: Store) -> str:
    held = store.vintages(dataset)
    if not held:
        return ""
    if dataset.source == "yahoo":
        return f" With no network, the stored prices serve any vintage before {held[-1]}."
    return f" With no network, choose a stored vintage of {dataset.name}: {', '.join(held[-3:])}."
