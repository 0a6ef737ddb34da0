"""From the studies' plans to the files and parameters of Snakemake's jobs. It stays light."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from forecheck.core.errors import ForecheckError
from forecheck.files import read_json
from forecheck.fingerprint import code_digest, digest
from forecheck.pipeline.paths import CATALOGUE, published_paths, section_paths, task_path
from forecheck.pipeline.provenance import data_kind, data_label, run_label
from forecheck.sources.needs import Need, widest
from forecheck.sources.vintage import input_state
from forecheck.studies.applications import file_name, is_packaged
from forecheck.studies.plan import Config, Part, Task
from forecheck.studies.registry import study_parts


def need_key(need: Need) -> str:
    return f"{need.source}:{need.name}:{need.start or ''}:{need.end or ''}"


@cache
def code_version(module: str) -> str:
    """Changes with the code that a job imports, and with the libraries that compute for it."""
    return digest([code_digest(module), _library_versions()])


@cache
def _library_versions() -> list[str]:
    return [version(name) for name in ("numpy", "numba", "scipy", "pandas")]


def walk(item: Any) -> Iterator[Task | Need]:
    """Every task and need below a part, a task or an input."""
    if isinstance(item, Task | Need):
        yield item
    if isinstance(item, Task | Part):
        item = [item.inputs, getattr(item, "forecasts", ())]
    if isinstance(item, Mapping | list | tuple):
        for child in item.values() if isinstance(item, Mapping) else item:
            yield from walk(child)


def _needs(item: Any) -> list[Need]:
    return list(dict.fromkeys(found for found in walk(item) if isinstance(found, Need)))


class Plan:
    """What the config asks for, before any data is seen. `targets` choose among the parts."""

    def __init__(self, config: Config, targets: list[str]) -> None:
        self.config, self.results = config, Path(config["results"])
        studies = study_parts(config)
        self.parts = {part.name: part for parts in studies.values() for part in parts}
        self.study = {part.name: study for study, parts in studies.items() for part in parts}
        self.targets = {name: [name] for name in self.parts}
        self.targets |= {study: [part.name for part in parts] for study, parts in studies.items()}
        self.targets["simulations"] = [name for name, part in self.parts.items() if part.simulated]
        for name in config["own"]:
            if self.study[name] != "own" or self.targets[name] != [name] or name in ("all", "data"):
                raise ForecheckError(f"Config key own.{name}: that name is taken. Choose another.")
        named = [target for target in targets if target in self.targets]
        everything = not named or "all" in targets
        self.chosen = [
            name
            for name in self.parts
            if everything or any(name in self.targets[target] for target in named)
        ]
        self.tasks = {
            task_path(item): item
            for item in walk(list(self.parts.values()))
            if isinstance(item, Task)
        }
        samples = defaultdict(list)
        for need in self.needs(self.parts):
            # Every download serves the vintage, so only the samples with a fixed end are named.
            fixed = replace(need, end=None) if need.end == config["vintage"] else need
            samples[need.source, need.name].append(fixed)
        self.receipts = {self._receipt_path(need): need for need in map(widest, samples.values())}
        self._receipt_of = {(need.source, need.name): path for path, need in self.receipts.items()}

    def needs(self, parts: Any) -> list[Need]:
        return _needs([self.parts[name] for name in parts])

    def receipt(self, need: Need) -> str:
        return self._receipt_of[need.source, need.name]

    @cached_property
    def candidates(self) -> list[str]:
        """The chosen parts, and those of earlier runs that may still be current."""
        return [
            name
            for name in self.parts
            if name in self.chosen
            or (
                (self.results / section_paths(name)["summary"]).exists()
                and all((self.results / self.receipt(need)).exists() for need in self.needs([name]))
            )
        ]

    def catalogue_entries(self) -> dict[str, dict[str, Any]]:
        return {
            need_key(need): {"need": asdict(need), "receipt": self.receipt(need)}
            for need in self.needs(self.candidates)
        }

    def _receipt_path(self, need: Need) -> str:
        # Named by the input's state, so that a receipt which exists is one that holds.
        origin = {key: self.config[key] for key in ("data", "vintage", "store")}
        state = digest([need.name, input_state(need, **origin)])
        return f"work/receipts/{need.source}-{file_name(Path(need.name).name)[:60]}-{state}.json"


class Jobs:
    """The plan, once the catalogue says what the data holds."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.catalogue = read_json(plan.results / CATALOGUE)["inputs"]

    def spec(self, job: Task | Part) -> dict[str, Any]:
        """All that decides a job's output, but for the content of its input files."""
        return {
            "function": job.function,
            "settings": dict(job.settings),
            "inputs": self._resolve(job.inputs),
            "code": code_version(job.function.split(":")[0]),
        }

    def files(self, item: Any) -> list[str]:
        """The files that a job reads for these inputs."""
        return list(dict.fromkeys(_files(self._resolve(item))))

    def section_spec(self, name: str) -> dict[str, Any]:
        part = self.plan.parts[name]
        label = data_label(self.plan.needs([name]), part.simulated, self.plan.config)
        spec = {**self.spec(part), "title": part.title, "label": label}
        below = [self.spec(task) for task in self.tasks([name])]
        return {**spec, "key": digest([spec, below])}

    def tasks(self, parts: list[str]) -> list[Task]:
        found = walk([self.plan.parts[name] for name in parts])
        tasks = {task_path(item): item for item in found if isinstance(item, Task)}
        return [task for task in tasks.values() if self._runs(task)]

    def forecast_spec(self, name: str) -> dict[str, Any]:
        tasks = list(self.plan.parts[name].forecasts)
        label = data_label(_needs(tasks), False, self.plan.config)
        return {"inputs": self._resolve(tasks), "label": label}

    def overview(self) -> dict[str, Any]:
        """What the outputs that span all studies are made from."""
        config, parts = self.plan.config, self.plan.parts
        tests = [task for task in self.tasks(self.reported) if task.stage == "tests"]
        return {
            "config": {key: config[key] for key in config if key not in ("results", "latest")},
            "label": run_label(config),
            "kind": "packaged" if is_packaged(config) else "publishers",
            "parts": self.reported,
            "simulated": [name for name in self.reported if parts[name].simulated],
            "settings": self._settings_by_study(tests),
            "tests": {task_path(task): data_kind(_needs(task)) for task in tests},
            "not_run": {parts[name].title: reason for name, reason in self.not_run.items()},
            "failed": [parts[name].title for name in self.failures],
            "caveats": self._caveats(),
            "stale": [path for name in self.not_run for path in published_paths(parts[name])],
            "stale_details": [f"details/{name}" for name in self.not_run],
        }

    def _settings_by_study(self, tests: list[Task]) -> dict[str, str]:
        """Digests that tell a changed config from changed data, in the history of vintages."""
        settings = defaultdict(list)
        for task in tests:
            below = [item for item in walk(task) if isinstance(item, Task)]
            if not any(item.only_after for item in below):  # those come and go with the vintage
                ends = [need.end for need in _needs(task)]
                settings[task.name.split("/")[0]].append([[t.settings for t in below], ends])
        return {study: digest(found) for study, found in settings.items()}

    def _caveats(self) -> list[str]:
        entries = (self.catalogue[need_key(need)] for need in self.plan.needs(self.reported))
        return list(dict.fromkeys(entry["caveat"] for entry in entries if entry.get("caveat")))

    def _lacking(self, part: str) -> list[dict[str, Any]]:
        entries = [self.catalogue[need_key(need)] for need in self.plan.needs([part])]
        return list({entry["name"]: entry for entry in entries if entry["missing"]}.values())

    def causes(self, part: str) -> list[str]:
        """Why a part lacks data: one message for each source and kind of fault."""
        kinds = {(e["source"], e.get("failed")): e["missing"] for e in self._lacking(part)[::-1]}
        return list(kinds.values())[::-1]

    @cached_property
    def not_run(self) -> dict[str, str]:
        """The parts that lack data, with the reason."""
        return {
            name: f"it needs {', '.join(e['name'] for e in lacking)}. {' '.join(self.causes(name))}"
            for name in self.plan.candidates
            if (lacking := self._lacking(name))
        }

    @cached_property
    def failures(self) -> list[str]:
        """The chosen parts that lack data, but for optional ones whose data does not exist."""
        return [
            name
            for name in self.plan.chosen
            if any(
                e.get("failed") or not self.plan.parts[name].optional for e in self._lacking(name)
            )
        ]

    @property
    def has_report(self) -> bool:
        """A run that can do nothing leaves the last run's outputs as they are."""
        return not self.failures or any(name in self.reported for name in self.plan.chosen)

    @cached_property
    def reported(self) -> list[str]:
        """The chosen parts, and those of earlier runs that nothing has outdated."""
        return [
            name
            for name in self.plan.candidates
            if name not in self.not_run and (name in self.plan.chosen or self._is_current(name))
        ]

    def _is_current(self, name: str) -> bool:
        summary = self.plan.results / section_paths(name)["summary"]
        return bool(read_json(summary)["key"] == self.section_spec(name)["key"])

    def _runs(self, item: Any) -> bool:
        if not isinstance(item, Task):
            return True
        if item.only_after:
            need, date = item.only_after
            return bool((self.catalogue[need_key(need)].get("last") or "") > date)
        return all(
            any(map(self._runs, given)) if isinstance(given, list) else self._runs(given)
            for given in item.inputs.values()
        )

    def _resolve(self, item: Any) -> Any:
        if isinstance(item, Need):
            return self.catalogue[need_key(item)]["input"]
        if isinstance(item, Task):
            return {"kind": "tables" if item.stage == "tests" else "table", "path": task_path(item)}
        if isinstance(item, Mapping):
            kept = {name: self._resolve(child) for name, child in item.items() if self._runs(child)}
            return {"kind": "named", "items": kept}
        return {"kind": "stacked", "items": [self._resolve(c) for c in item if self._runs(c)]}


def _files(resolved: dict[str, Any]) -> Iterator[str]:
    if "items" in resolved:
        items = resolved["items"]
        for child in items.values() if isinstance(items, dict) else items:
            yield from _files(child)
    elif resolved["kind"] != "user":
        yield resolved["path"]
