"""What the config and the targets ask for, before any data is seen. It stays light."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from forecheck.core.errors import ForecheckError
from forecheck.fingerprint import digest
from forecheck.pipeline.paths import section_paths
from forecheck.sources.datasets import Dataset, widest
from forecheck.sources.vintage import input_state
from forecheck.studies.config import Config, file_name
from forecheck.studies.registry import STUDIES
from forecheck.studies.section import Section


class Plan:
    """`targets` choose among the sections. A file among them chooses none."""

    def __init__(self, config: Config, targets: Sequence[str] = ()) -> None:
        self.config, self.results = config, Path(config["results"])
        studies = {study: sections(config) for study, sections in STUDIES.items()}
        everything = [section for sections in studies.values() for section in sections]
        self.sections = {section.name: section for section in everything}
        self.targets = {section.name: [section] for section in everything}
        self.targets |= {
            name: own for name, own in studies.items() if own or name not in self.targets
        }
        self.targets["simulations"] = [section for section in everything if not section.datasets]
        for own in studies["own"]:
            if self.targets[own.name] != [own] or own.name in ("all", "data"):
                raise ForecheckError(
                    f"Config key own.{own.name}: that name is taken. Choose another."
                )
        named = [section for target in targets for section in self.targets.get(target, ())]
        choosing = "all" not in targets and not self.targets.keys().isdisjoint(targets)
        self.chosen = [section for section in everything if section in named or not choosing]
        self.studies = [name for name, has in studies.items() if any(s in has for s in self.chosen)]
        self.only_data = "data" in targets
        self.files = [target for target in targets if target not in ("all", "data", *self.targets)]
        self.only_files = 0 < len(self.files) == len(targets)

    @cached_property
    def downloads(self) -> dict[str, Dataset]:
        """Each input once, as wide as all its samples, by the path of its receipt."""
        samples = defaultdict(list)
        for dataset in datasets_of(self.sections.values()):
            # Every download serves the vintage, so only the samples with a fixed end are named.
            fixed = replace(dataset, end=None) if dataset.end == self.config["vintage"] else dataset
            samples[dataset.source, dataset.name].append(fixed)
        return {self._receipt_path(whole): whole for whole in map(widest, samples.values())}

    def receipt(self, dataset: Dataset) -> str:
        return next(
            path
            for path, whole in self.downloads.items()
            if (whole.source, whole.name) == (dataset.source, dataset.name)
        )

    @cached_property
    def candidates(self) -> list[Section]:
        """The chosen sections, and those of earlier runs that may still be current."""

        def was_made(section: Section) -> bool:
            paths = [section_paths(section.name)["summary"], *map(self.receipt, section.datasets)]
            return all((self.results / path).exists() for path in paths)

        return [s for s in self.sections.values() if s in self.chosen or was_made(s)]

    def samples(self) -> dict[str, list[Dataset]]:
        """What the catalogue must hold, by the receipt that it is cut from."""
        samples = defaultdict(list)
        for dataset in datasets_of(self.candidates):
            samples[self.receipt(dataset)].append(dataset)
        return dict(samples)

    def _receipt_path(self, dataset: Dataset) -> str:
        # Named by the input's state, so that a receipt which exists is one that holds.
        data, vintage, store = self.config["data"], self.config["vintage"], self.config["store"]
        state = digest(
            [dataset.name, input_state(dataset, data=data, vintage=vintage, store=store)]
        )
        name = file_name(Path(dataset.name).name)[:60]
        return f"work/receipts/{dataset.source}-{name}-{state}.json"


def datasets_of(sections: Iterable[Section]) -> list[Dataset]:
    return list(dict.fromkeys(dataset for section in sections for dataset in section.datasets))
