"""Every vintage of a series from FRED's API. fredapi would cut a long history short in silence."""

from typing import Any

import pandas as pd

from forecheck.core.calendar import DAY
from forecheck.core.revisions import as_changes, without_repeats
from forecheck.sources import network
from forecheck.sources.datasets import Dataset
from forecheck.sources.faults import Absent, Transient, Unavailable
from forecheck.sources.network import Download
from forecheck.sources.publishers.addresses import host
from forecheck.sources.publishers.fred import NOT_DATA, PAGE, Client, NotArchived
from forecheck.sources.store import Store
from forecheck.sources.vintage_files import read_vintages, vintages_csv

MOST_VINTAGES = 500  # FRED allows 2,000 in a request, but is reported to time out from 600.
_DATES_IN_A_PAGE = 10_000
_COLUMNS = ["date", "realtime_start", "realtime_end", "value"]


def download_vintages(
    dataset: Dataset, vintage: str, key: str, store: Store, *, afresh: bool
) -> Download:
    """Only what is new since the last snapshot before `vintage`, unless `afresh`."""
    client, name = _Client(dataset.name, key, store), dataset.name
    try:
        days = [day for day in client.vintage_dates() if day <= vintage]
    except NotArchived:
        raise Absent(f"FRED keeps no past vintages of {name}.", final=True) from None
    if not days:
        raise Absent(f"FRED has no vintage of {name} by {vintage}.", final=True)
    since = max(
        (day for day in store.vintages(dataset) if day < vintage and not afresh), default=""
    )
    held = []
    if since:
        path = store.read(dataset, since).path
        held = [read_vintages(path.read_bytes(), str(path))]
        # A snapshot that was taken on its own day may lack that day's release.
        days = [day for day in days if day >= since]
        if days:
            held = [held[0][held[0]["realtime_start"] < days[0]]]
    starts = days[::MOST_VINTAGES]
    ends = [*(f"{pd.Timestamp(day) - DAY:%Y-%m-%d}" for day in starts[1:]), vintage]
    for start, end in zip(starts, ends, strict=False):
        held.append(_following(held, client.changes(start, end), start))
    changes = pd.concat(held).sort_values(["date", "realtime_start"], ignore_index=True)
    return Download(
        vintages_csv(without_repeats(changes)), vintage, f"FRED's API at {host(client.root_url)}"
    )


def _following(held: list[pd.DataFrame], new: pd.DataFrame, start: str) -> pd.DataFrame:
    """A period begins with a whole vintage, so what that lacks was withdrawn."""
    new = new.assign(realtime_start=new["realtime_start"].clip(lower=pd.Timestamp(start)))
    new = new.drop_duplicates(["date", "realtime_start"], keep="last")
    known = pd.concat([new["date"][:0], *(part["date"].drop_duplicates() for part in held)])
    gone = known[~known.isin(new["date"][new["realtime_start"] == start])].unique()
    return pd.concat(
        [new, pd.DataFrame({"date": gone, "realtime_start": pd.Timestamp(start).as_unit("us")})]
    )


class _Client(Client):
    def vintage_dates(self) -> list[str]:
        pages = self._pages("series/vintagedates", "vintage_dates", _DATES_IN_A_PAGE)
        return sorted(day for page in pages for day in page[0])

    def changes(self, start: str, end: str) -> pd.DataFrame:
        period = {"realtime_start": start, "realtime_end": end}
        table = pd.concat(self._pages("series/observations", "observations", PAGE, **period))
        if set(_COLUMNS) - set(table) or table.duplicated(_COLUMNS[:2]).any():
            raise Unavailable(f"FRED's reply for {self.series} lacks columns or repeats rows.")
        return as_changes(table, f"FRED's reply for {self.series}")

    def _pages(self, path: str, field: str, limit: int, **query: str) -> list[pd.DataFrame]:
        pages: list[pd.DataFrame] = []
        count = 1

        def page(offset: int) -> tuple[pd.DataFrame, int]:
            content = self._json(path, query | {"limit": str(limit), "offset": str(offset)})
            if field not in content or not isinstance(content.get("count"), int):
                raise Transient(NOT_DATA)
            if not content[field] and offset < content["count"]:
                raise Transient("the reply was cut off")
            return pd.DataFrame(content[field] or {0: []}), content["count"]

        while (offset := sum(map(len, pages))) < count:
            rows, count = self._ask(lambda: page(offset))
            pages.append(rows)
        return pages

    def _json(self, path: str, query: dict[str, str]) -> dict[str, Any]:
        asked = {"series_id": self.series, "api_key": self.api_key, "file_type": "json", **query}
        reply = network.request(f"{self.root_url}/{path}", asked)
        try:
            content = dict(reply.json())
        except (ValueError, TypeError):
            content = {}
        if reply.status_code != 200:
            words = str(content.get("error_message", "")).replace(self.api_key, "<key>")
            raise self._refused(reply.status_code, words)
        return content
