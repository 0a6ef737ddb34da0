"""From a publisher into the store."""

import os

from forecheck.errors import ForecheckError
from forecheck.sources.needs import Need
from forecheck.sources.network import Absent, Download, Unavailable
from forecheck.sources.store import Store


def download(need: Need, vintage: str, store: Store) -> Absent | None:
    """Add a snapshot of `need`, or return why the publisher has none."""
    noted = store.absence(need, vintage)
    if noted and noted["final"]:
        return Absent(noted["message"], final=True)
    try:
        fetched = _fetch(need, vintage, store)
    except Absent as absence:
        store.note_absence(need, vintage, str(absence), final=absence.final)
        return absence
    except Unavailable as error:
        if noted:
            return Absent(f"{noted['message']} (An earlier answer: asking again failed.)")
        raise ForecheckError(f"{error}{_what_is_stored(need, store)}") from None
    store.add(need, fetched.vintage, fetched.content, fetched.origin)
    return None


def _fetch(need: Need, vintage: str, store: Store) -> Download:
    if need.source == "yahoo":
        from forecheck.sources.yahoo import download_prices

        return download_prices(need.name)
    if need.source == "file":
        from forecheck.sources.plain_files import download_file

        return download_file(need.name)

    from forecheck.sources import alfred, fred

    if key := os.environ.get("FRED_API_KEY", "").strip():
        return fred.download_series(need.name, vintage, key, store)
    return alfred.download_series(need.name, vintage, store)


def _what_is_stored(need: Need, store: Store) -> str:
    held = store.vintages(need)
    if not held:
        return ""
    if need.source == "yahoo":
        return f" With no network, the stored prices serve any vintage before {held[-1]}."
    return f" With no network, choose a stored vintage of {need.name}: {', '.join(held[-3:])}."
