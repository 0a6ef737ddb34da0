"""One vintage of a series from ALFRED's CSV download, which needs no key."""

import bisect
import re
from datetime import date, timedelta

from forecheck.errors import ForecheckError
from forecheck.sources import network
from forecheck.sources.addresses import address, host
from forecheck.sources.clock import today
from forecheck.sources.csv_files import read_series, to_csv
from forecheck.sources.network import Absent, Download, Transient
from forecheck.sources.store import Store


def download_series(series: str, vintage: str, store: Store) -> Download:
    # A vintage that ALFRED lacks comes back as another, with status 200. So may a glitch.
    content = _ask(series, vintage, store) or _ask(series, vintage, store)
    if content is None:
        raise _absence(series, vintage, store)
    return Download(content, vintage, f"ALFRED's CSV download at {host(address('alfred'))}")


def _ask(series: str, vintage: str, store: Store) -> bytes | None:
    """The series, or None if the reply is another vintage."""
    root = address("alfred")
    what = f"{series} from ALFRED ({host(root)})"

    def attempt() -> bytes | None:
        with network.turn_at_fred(store):
            query = {"id": series, "vintage_date": vintage}
            reply = network.get(f"{root}/graph/alfredgraph.csv", what, query)
        if reply is None:
            raise Absent(f"ALFRED has no series {series}. Check the id in the config.")
        if not reply.endswith(b"\n"):
            raise Transient("the reply was cut off")
        header = re.search(rf",{series}_(\d{{8}})\s*$".encode(), reply.splitlines()[0], re.I)
        if header is None:
            raise Transient("the reply does not say which series and vintage it is")
        if header[1].decode() != vintage.replace("-", ""):
            return None
        try:
            return to_csv(read_series(reply, series, vintage, "the reply"))
        except ForecheckError as error:
            raise Transient(str(error).rstrip(".")) from None

    return network.with_retries(attempt, what)


def _absence(series: str, vintage: str, store: Store) -> Absent:
    """Only the API lists vintages, so the first is found by bisection, in a dozen requests."""
    asked = date.fromisoformat(vintage)
    later = [str(asked + timedelta(days)) for days in range(1, (today() - asked).days + 1)]
    first = bisect.bisect_left(later, True, key=lambda day: bool(_ask(series, day, store)))
    if first == len(later):
        return Absent(
            f"ALFRED sent another vintage of {series} than {vintage}, and likewise for later "
            "dates. Set FRED_API_KEY to use FRED's API."
        )
    return Absent(
        f"ALFRED has no vintage of {series} as old as {vintage}: its first is {later[first]}. "
        "Use that vintage or a later one.",
        final=first > 0,  # if the very next day is there, the day asked may have been a glitch
    )
