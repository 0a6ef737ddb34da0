"""Snapshots of downloads, at <store>/<source>/<name>/<vintage>/. The Snakefile imports this.

A snapshot is a folder with the data and its record, `snapshot.json`. It appears whole, by one
rename, and is never written again.
"""

import hashlib
import json
import os
import shutil
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from forecheck.errors import ForecheckError
from forecheck.files import FORMAT_VERSION, read_json, write_json
from forecheck.sources.clock import now, today
from forecheck.sources.layout import checksum, dated_folders, require_name
from forecheck.sources.needs import Need


@dataclass(frozen=True)
class Snapshot:
    path: Path
    vintage: str
    origin: str


@dataclass(frozen=True)
class Store:
    root: Path

    def vintages(self, need: Need) -> list[str]:
        return dated_folders(self._shelf(need))

    def find(self, need: Need, vintage: str) -> str | None:
        """The stored vintage that serves `need`: the earliest, so new downloads change nothing."""
        held = self.vintages(need)
        if need.source == "fred":
            held = [day for day in held if day == vintage]
        elif need.source == "yahoo":
            # A sample may end after FRED's vintage, as the paper's does.
            last = max(vintage, need.end) if need.end and need.end <= str(today()) else vintage
            held = [day for day in held if day > last or day == str(today())]
        return held[0] if held else None

    def read(self, need: Need, vintage: str) -> Snapshot:
        """The snapshot that `find` names, verified."""
        folder = self._shelf(need) / str(self.find(need, vintage))
        path = folder / _file_name(need)
        try:
            record = read_json(folder / "snapshot.json")
            identity = (record["source"], record["name"], record["vintage"])
            found = (*identity, record["checksum"]) if path.is_file() else None
            if found and found == (need.source, need.name, folder.name, checksum(path)):
                return Snapshot(path, folder.name, record["origin"])
        except ForecheckError:
            raise
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass
        raise ForecheckError(
            f"The snapshot {folder} is damaged: its data and its record do not agree. "
            "Restore that folder from a backup, or delete it and run again to download it anew."
        )

    def is_damaged(self, need: Need, vintage: str) -> bool:
        if self.find(need, vintage) is None:
            return False
        try:
            self.read(need, vintage)
        except ForecheckError:
            return True
        return False

    def add(self, need: Need, vintage: str, content: bytes, origin: str) -> None:
        folder = self._shelf(need) / vintage
        scratch = folder.with_name(f".{vintage}.{uuid.uuid4().hex}")
        record = {
            "format_version": FORMAT_VERSION,
            "source": need.source,
            "name": need.name,
            "vintage": vintage,
            "checksum": hashlib.sha256(content).hexdigest(),
            "origin": origin,
            "downloaded": now().isoformat(timespec="seconds"),
        }
        try:
            scratch.mkdir(parents=True)
            _write_for_good(scratch / _file_name(need), content)
            _write_for_good(scratch / "snapshot.json", json.dumps(record, indent=1).encode())
            scratch.rename(folder)
        except OSError as error:
            if not folder.is_dir():  # else another job stored it first, and that one stands
                raise self.cannot_write(error) from error
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def note_absence(self, need: Need, vintage: str, message: str, *, final: bool) -> None:
        """Keep a publisher's "no such data", as a run with no network needs that answer too."""
        write_json(self._absence_path(need, vintage), {"message": message, "final": final})

    def absence(self, need: Need, vintage: str) -> dict[str, Any] | None:
        try:
            note = read_json(self._absence_path(need, vintage))
            return {key: note[key] for key in ("message", "final")}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None  # with no readable note, the publisher is asked again

    def cannot_write(self, error: OSError) -> ForecheckError:
        return ForecheckError(
            f"Could not write to the store {self.root}: {error.strerror or error}. "
            "Make room, or choose another folder with --config store=<folder>, and run again."
        )

    def _shelf(self, need: Need) -> Path:
        require_name(need)
        return self.root / need.source / need.name

    def _absence_path(self, need: Need, vintage: str) -> Path:
        return self._shelf(need) / f"{vintage}.absent.json"


def _file_name(need: Need) -> str:
    return Path(need.name).name if need.source == "file" else "data.csv"


def _write_for_good(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # or a power cut could leave the rename without the data
    path.chmod(path.stat().st_mode & 0o444)
