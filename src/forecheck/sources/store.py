"""Snapshots of downloads, at <store>/<source>/<name>/<vintage>/. The Snakefile imports this.

A snapshot is a folder with the data and its record, `snapshot.json`. It appears whole, by one
rename, and is never written again. Further snapshots of one vintage are <vintage>.2 and so on.
"""

import hashlib
import json
import os
import re
import shutil
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from forecheck.core.errors import ForecheckError
from forecheck.files import FORMAT_VERSION, read_json, write_json
from forecheck.sources.clock import now, today
from forecheck.sources.datasets import Dataset
from forecheck.sources.layout import DATE, checksum, require_name

_FOLDER = re.compile(rf"({DATE.pattern})(?:\.(\d+))?")


@dataclass(frozen=True)
class Snapshot:
    path: Path
    vintage: str
    origin: str
    caveat: str


@dataclass(frozen=True)
class _Shelved:
    """A snapshot's folder, and its record as far as that can be read."""

    folder: Path
    vintage: str
    number: int
    record: dict[str, Any]

    def reaches_back(self, dataset: Dataset) -> bool:
        """A record with no `since` is of the whole history."""
        return str(self.record.get("since") or "") <= (dataset.since or "")


@dataclass(frozen=True)
class Store:
    root: Path

    @property
    def lock(self) -> Path:
        return self.root / ".fred.lock"

    def vintages(self, dataset: Dataset) -> list[str]:
        return sorted({held.vintage for held in self._held(dataset) if held.reaches_back(dataset)})

    def find(self, dataset: Dataset, vintage: str) -> Path | None:
        """The snapshot that serves `dataset`: the earliest, so new downloads change nothing."""
        serving = self._serving(dataset, vintage)
        replaced = {name for held in serving for name in held.record.get("replaces", ())}
        return next((held.folder for held in serving if held.folder.name not in replaced), None)

    def refreshes(self, dataset: Dataset, vintage: str) -> list[str]:
        """The snapshots of `dataset` that a user fetched afresh."""
        return [h.folder.name for h in self._serving(dataset, vintage) if "replaces" in h.record]

    def read(self, dataset: Dataset, vintage: str) -> Snapshot:
        """The snapshot that `find` names, verified."""
        folder = self.find(dataset, vintage)
        assert folder is not None
        path, day = folder / _file_name(dataset), folder.name.partition(".")[0]
        try:
            record = read_json(folder / "snapshot.json")
            identity = (record["source"], record["name"], record["vintage"])
            found = (*identity, record["checksum"]) if path.is_file() else None
            if found and found == (dataset.source, dataset.name, day, checksum(path)):
                return Snapshot(path, day, record["origin"], record.get("caveat", ""))
        except ForecheckError:
            raise
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass
        raise ForecheckError(
            f"The snapshot {folder} is damaged: its data and its record do not agree. "
            "Restore that folder from a backup, or delete it and run again to download it anew."
        )

    def is_damaged(self, dataset: Dataset, vintage: str) -> bool:
        if self.find(dataset, vintage) is None:
            return False
        try:
            self.read(dataset, vintage)
        except ForecheckError:
            return True
        return False

    def add(
        self,
        dataset: Dataset,
        vintage: str,
        content: bytes,
        origin: str,
        caveat: str = "",
        *,
        replacing: str | None = None,
    ) -> None:
        """`replacing` is a vintage that the new snapshot is to serve in place of the held ones."""
        same_day = [held for held in self._held(dataset) if held.vintage == vintage]
        if not replacing and any(held.reaches_back(dataset) for held in same_day):
            return  # another job stored it first, and that one stands
        number = f".{same_day[-1].number + 1}" if same_day else ""
        folder = self._shelf(dataset) / f"{vintage}{number}"
        scratch = folder.with_name(f".{vintage}.{uuid.uuid4().hex}")
        record: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "source": dataset.source,
            "name": dataset.name,
            "vintage": vintage,
            "checksum": hashlib.sha256(content).hexdigest(),
            "origin": origin,
            "downloaded": now().isoformat(timespec="seconds"),
            **{key: text for key, text in (("since", dataset.since), ("caveat", caveat)) if text},
        }
        if replacing:
            record["replaces"] = [held.folder.name for held in self._serving(dataset, replacing)]
        try:
            scratch.mkdir(parents=True)
            _write_for_good(scratch / _file_name(dataset), content)
            _write_for_good(scratch / "snapshot.json", json.dumps(record, indent=1).encode())
            scratch.rename(folder)
        except OSError as error:
            if not folder.is_dir():  # else another job was quicker
                raise self.cannot_write(error) from error
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def note_absence(self, dataset: Dataset, vintage: str, message: str, *, final: bool) -> None:
        """Keep a publisher's "no such data", as a run with no network needs that answer too."""
        write_json(self._absence_path(dataset, vintage), {"message": message, "final": final})

    def absence(self, dataset: Dataset, vintage: str) -> dict[str, Any] | None:
        try:
            note = read_json(self._absence_path(dataset, vintage))
            return {key: note[key] for key in ("message", "final")}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None  # with no readable note, the publisher is asked again

    def cannot_write(self, error: OSError) -> ForecheckError:
        return ForecheckError(
            f"Could not write to the store {self.root}: {error.strerror or error}. "
            "Make room, or choose another folder with --config store=<folder>, and run again."
        )

    def _held(self, dataset: Dataset) -> list[_Shelved]:
        """Oldest first."""
        held = [
            _Shelved(folder, name[1], int(name[2] or 1), _record(folder))
            for folder in self._shelf(dataset).glob("*/")
            if (name := _FOLDER.fullmatch(folder.name))
        ]
        return sorted(held, key=lambda snapshot: (snapshot.vintage, snapshot.number))

    def _serving(self, dataset: Dataset, vintage: str) -> list[_Shelved]:
        held = [snapshot for snapshot in self._held(dataset) if snapshot.reaches_back(dataset)]
        if dataset.source == "fred":
            return [snapshot for snapshot in held if snapshot.vintage == vintage]
        if dataset.source == "alfred":  # It holds all earlier vintages too.
            return [snapshot for snapshot in held if snapshot.vintage >= vintage]
        if dataset.source == "yahoo":
            # A sample may end after FRED's vintage, as the paper's does.
            last = (
                max(vintage, dataset.end)
                if dataset.end and dataset.end <= str(today())
                else vintage
            )
            return [s for s in held if s.vintage > last or s.vintage == str(today())]
        return held

    def _shelf(self, dataset: Dataset) -> Path:
        require_name(dataset)
        return self.root / dataset.source / dataset.name

    def _absence_path(self, dataset: Dataset, vintage: str) -> Path:
        return self._shelf(dataset) / f"{vintage}.absent.json"


def _record(folder: Path) -> dict[str, Any]:
    """Empty if unreadable: `Store.read` says what is wrong, should that snapshot be needed."""
    try:
        return read_json(folder / "snapshot.json")
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _file_name(dataset: Dataset) -> str:
    names = {"file": Path(dataset.name).name, "alfred": "data.csv.gz"}
    return names.get(dataset.source, "data.csv")


def _write_for_good(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # or a power cut could leave the rename without the data
    path.chmod(path.stat().st_mode & 0o444)
