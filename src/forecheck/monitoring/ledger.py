"""A folder of numbered Parquet files, one for each run that brought something new.

A file appears whole or not at all, and is never written again. Its rows are entries: a `forecast`
as issued, its `outcome` as first seen, a `late outcome` that the monitor may not use, or a
`revision`. Its attributes have the format version, the settings, and any alarm so far.
"""

import json
import os
import uuid
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.files import FORMAT_VERSION, require_known_format

LOCK = ".lock"


@dataclass(frozen=True, eq=False)
class Ledger:
    folder: Path
    entries: pd.DataFrame  # with the number of the `run` that made each
    state: dict[str, Any]  # as the last run left it

    @property
    def runs(self) -> int:
        return int(self.entries["run"].max()) if len(self.entries) else 0

    @classmethod
    def open(cls, folder: Path) -> "Ledger":
        paths = sorted(folder.glob("entries-[0-9]*.parquet"))
        if not paths and (others := [p.name for p in folder.glob("[!.]*") if p.suffix != ".html"]):
            raise ForecheckError(f"{folder} holds {others[0]} and is no ledger. Name a new folder.")
        frames, state = [], dict[str, Any]()
        for run, path in enumerate(paths, 1):
            if path != _path(folder, run):
                raise ForecheckError(
                    f"The ledger lacks {_path(folder, run)}. Restore it from a backup."
                )
            try:
                frame = pd.read_parquet(path)
                version = frame.attrs["format_version"]
                state = json.loads(frame.attrs["state"]) if version <= FORMAT_VERSION else {}
            except (OSError, ValueError, KeyError, TypeError):
                raise ForecheckError(f"{path} is damaged. Restore it from a backup.") from None
            require_known_format(path, version)
            frame.attrs = {}
            frames.append(frame.assign(run=run))
        return cls(
            folder, pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(), state
        )

    def append(self, entries: pd.DataFrame, state: dict[str, Any]) -> None:
        path, scratch = _path(self.folder, self.runs + 1), self.folder / f".{uuid.uuid4().hex}"
        rows = entries.drop(columns="run").assign(
            recorded=datetime.now(UTC).isoformat(timespec="seconds")
        )
        rows.attrs = {"format_version": FORMAT_VERSION, "state": json.dumps(state)}
        try:
            with scratch.open("wb") as file:
                rows.to_parquet(file, index=False)
                file.flush()
                os.fsync(file.fileno())
            _publish(scratch, path)
        except FileExistsError:
            raise ForecheckError(f"Another run wrote {path} meanwhile. Run again.") from None
        except OSError as error:
            raise ForecheckError(
                f"Could not write {path}: {error.strerror or error}. The ledger is as it was."
            ) from None
        finally:
            scratch.unlink(missing_ok=True)


def _path(folder: Path, run: int) -> Path:
    return folder / f"entries-{run:06}.parquet"


def _publish(scratch: Path, path: Path) -> None:
    """A link never replaces a file, so two runs lose nothing even where there are no locks."""
    try:
        os.link(scratch, path)
    except FileExistsError:
        raise
    except OSError:  # a file system without links
        if path.exists():
            raise FileExistsError(path) from None
        scratch.rename(path)
