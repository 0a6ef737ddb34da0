"""What the report covers, read off the rules: the chosen sections, and others still current."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypedDict

from forecheck.files import read_json
from forecheck.fingerprint import digest
from forecheck.pipeline.catalogue import Catalogue
from forecheck.pipeline.paths import section_paths
from forecheck.pipeline.provenance import data_kind, data_label, run_label
from forecheck.pipeline.versions import drawing_version
from forecheck.sources.datasets import Dataset
from forecheck.sources.layout import checksum
from forecheck.studies.config import Settings, is_packaged
from forecheck.studies.papers import paper_of
from forecheck.studies.section import Section

if TYPE_CHECKING:
    from snakemake.iocontainers import Wildcards
    from snakemake.rules import Rule


class Heading(TypedDict):
    """`key` is a digest of all the data, settings and code behind a section."""

    name: str
    title: str
    source: str  # the paper that it replicates
    label: str
    key: str


class Overview(TypedDict):
    """What the outputs that span all studies are made from."""

    config: Settings
    vintage: str
    label: str
    kind: str
    sections: list[str]
    simulated: list[str]
    own: list[str]
    lacking: list[str]  # the sections that were not run
    tests: dict[str, str]  # the kind of data behind each folder of results
    settings: dict[str, str]  # a digest for each study
    not_run: dict[str, str]  # the reason, by title
    failed: list[str]
    caveats: list[str]
    stale: list[str]


class _Step(NamedTuple):
    """What a rule takes to make one file."""

    params: dict[str, Settings]
    made: list[str]  # the inputs that other rules make
    datasets: dict[Dataset, str]
    shipped: list[str]  # the checksums of the published numbers


class Contents:
    def __init__(self, catalogue: Catalogue, rules: Iterable[Rule]) -> None:
        self._catalogue, self._plan, self._rules = catalogue, catalogue.plan, list(rules)
        self._steps: dict[str, _Step] = {}

    @cached_property
    def reported(self) -> list[Section]:
        return [
            section
            for section in self._plan.candidates
            if not self._catalogue.lacking(section)
            and (section in self._plan.chosen or self._is_current(section))
        ]

    def outputs(self, section: Section) -> list[str]:
        rule, wildcards = self._maker(section_paths(section.name)["summary"])
        table = [f"forecasts/{section.name}.parquet"] if section.forecasts else []
        return [*table, *map(str, rule.expand_output(wildcards)[0])]

    def heading(self, name: str) -> Heading:
        section = self._plan.sections[name]
        label = data_label(section.datasets, self._plan.config)
        steps = self._behind(section_paths(name)["summary"])
        behind = [[step.params, [*step.datasets.values()], step.shipped] for step in steps]
        drawing = drawing_version("forecheck.pipeline.steps.sections")
        title, source = section.title, ""
        if paper := paper_of(name):
            title, source = f"{title} ({paper.short})", f"After {paper.citation}"
        return Heading(
            name=name, title=title, source=source, label=label, key=digest([behind, drawing])
        )

    @cached_property
    def overview(self) -> Overview:
        config, catalogue = self._plan.config, self._catalogue
        not_run = [section for section in self._plan.candidates if catalogue.lacking(section)]
        tests = {
            folder: data_kind(section.datasets)
            for section in self.reported
            for folder in self._step(section_paths(section.name)["summary"]).made
            if folder.startswith("work/tests/")
        }
        return Overview(
            config={
                key: value for key, value in config.items() if key not in ("results", "latest")
            },
            vintage=config["vintage"],
            label=run_label(config),
            kind="packaged" if is_packaged(config) else "publishers",
            sections=[section.name for section in self.reported],
            simulated=[section.name for section in self.reported if not section.datasets],
            own=list(config["own"]),
            lacking=[section.name for section in not_run],
            tests=tests,
            settings=self._settings_by_study(tests),
            not_run={section.title: self._why_not_run(section) for section in not_run},
            failed=[section.title for section in catalogue.failures],
            caveats=catalogue.caveats(self.reported),
            stale=[
                path for s in not_run for path in self.outputs(s) if not path.startswith("work/")
            ],
        )

    def _is_current(self, section: Section) -> bool:
        summary = read_json(self._plan.results / section_paths(section.name)["summary"])
        return summary.get("heading") == self.heading(section.name)

    def _why_not_run(self, section: Section) -> str:
        names = ", ".join(entry["name"] for entry in self._catalogue.lacking(section))
        return f"it needs {names}. {' '.join(self._catalogue.causes(section))}"

    def _settings_by_study(self, tests: Iterable[str]) -> dict[str, str]:
        """They tell a changed config from changed data, so they must equal earlier releases'."""
        found = defaultdict(list)
        for folder in tests:
            steps = list(self._behind(folder))
            settings = [step.params.get("settings", {}) for step in steps]
            if settings[0].get("variant") != "extended":  # that comes and goes with the vintage
                datasets = dict.fromkeys(dataset for step in steps for dataset in step.datasets)
                found[folder.split("/")[2]].append([settings, [each.end for each in datasets]])
        return {study: digest(settings) for study, settings in found.items()}

    def _behind(self, path: str) -> Iterator[_Step]:
        yield self._step(path)
        for earlier in self._step(path).made:
            yield from self._behind(earlier)

    def _step(self, path: str) -> _Step:
        if path not in self._steps:
            rule, wildcards = self._maker(path)
            params = {
                name: value(wildcards) if callable(value) else value
                for name, value in rule.params.items()
                if name != "heading"
            }
            step = self._steps[path] = _Step(params, [], {}, [])
            for file in rule.expand_input(wildcards)[0]:
                if "dataset" in file.flags:
                    step.datasets[file.flags["dataset"]] = str(file)
                elif file.startswith("work/"):
                    step.made.append(str(file))
                else:
                    step.shipped.append(checksum(Path(file)))
        return self._steps[path]

    def _maker(self, path: str) -> tuple[Rule, Wildcards]:
        from snakemake.iocontainers import Wildcards

        rule = next(rule for rule in self._rules if rule.is_producer(path))
        return rule, Wildcards(fromdict=rule.get_wildcards(path))
