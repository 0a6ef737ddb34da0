"""What the data turned out to hold, and so which sections can be made. It stays light."""

from collections.abc import Iterable
from typing import NotRequired, Self

from forecheck.files import read_json
from forecheck.pipeline.paths import CATALOGUE
from forecheck.pipeline.plan import Plan, datasets_of
from forecheck.sources.datasets import Dataset
from forecheck.sources.obtain import Receipt, missing
from forecheck.studies.section import Section


class Entry(Receipt):
    """One sample of an input. Jobs read its `file`, and `last` is its last observation."""

    receipt: NotRequired[str]
    file: NotRequired[str]
    last: NotRequired[str]


class Catalogue:
    def __init__(self, plan: Plan, entries: dict[str, Entry]) -> None:
        self.plan, self._entries = plan, entries

    @classmethod
    def read(cls, plan: Plan) -> Self:
        return cls(plan, read_json(plan.results / CATALOGUE)["datasets"])

    @classmethod
    def assumed(cls, plan: Plan) -> Self:
        """As if all data were there, so that a graph or a dry run can show every job before any."""
        entries: dict[str, Entry] = {
            dataset.key: {**missing(dataset, None), "file": CATALOGUE, "last": dataset.end or ""}
            for dataset in datasets_of(plan.candidates)
        }
        return cls(plan, entries)

    def __getitem__(self, dataset: Dataset) -> Entry:
        return self._entries[dataset.key]

    def runs_past(self, dataset: Dataset, date: str) -> bool:
        return self[dataset].get("last", "") > date

    def lacking(self, section: Section) -> list[Entry]:
        entries = (self[dataset] for dataset in section.datasets)
        return list({entry["name"]: entry for entry in entries if entry["missing"]}.values())

    def causes(self, section: Section) -> list[str]:
        """Why a section lacks data: the first message for each source and kind of fault."""
        causes: dict[object, str] = {}
        for entry in self.lacking(section):
            causes.setdefault((entry["source"], entry.get("failed")), str(entry["missing"]))
        return list(causes.values())

    def caveats(self, sections: Iterable[Section]) -> list[str]:
        caveats = (self[dataset].get("caveat") for dataset in datasets_of(sections))
        return list(dict.fromkeys(filter(None, caveats)))

    @property
    def failures(self) -> list[Section]:
        """The chosen sections that lack data, but for optional ones whose data does not exist."""
        return [
            section
            for section in self.plan.chosen
            if any(entry.get("failed") or not section.optional for entry in self.lacking(section))
        ]

    @property
    def has_report(self) -> bool:
        """A run that can do nothing leaves the last run's outputs as they are."""
        can_work = not self.failures or not all(map(self.lacking, self.plan.chosen))
        return can_work and not self.plan.only_data
