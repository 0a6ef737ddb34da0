"""Writing files whole or not at all, and the versioned Parquet that forecheck stores."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from forecheck.core.errors import ForecheckError

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once it is written in full."""
    scratch = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise ForecheckError(
            f"Could not write {path}: {error.strerror or error}. "
            "Make room or choose another folder, and run again."
        ) from error
    finally:
        if scratch.exists():
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_json(path: Path, content: dict[str, Any]) -> None:
    stamped = {"format_version": FORMAT_VERSION, **content}
    write_text(path, json.dumps(stamped, indent=1, ensure_ascii=False) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    content: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    require_known_format(path, content.pop("format_version", FORMAT_VERSION))
    return content


def write_table(path: Path, table: pd.DataFrame, **about: str) -> None:
    """Write Parquet. The format version and `about` come back from pandas as `attrs`."""
    stamped = table.reset_index(drop=True)
    stamped.attrs = {"format_version": FORMAT_VERSION, **about}
    with atomic_path(path) as scratch:
        stamped.to_parquet(scratch, index=False)


def read_table(path: Path) -> pd.DataFrame:
    import pandas as pd

    table = pd.read_parquet(path)
    require_known_format(path, table.attrs.get("format_version", FORMAT_VERSION))
    table.attrs = {key: table.attrs[key] for key in table.attrs.keys() & {"timeline"}}
    return table


def require_known_format(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise ForecheckError(
            f"{path} has format version {version}, from a later forecheck. Upgrade to read it."
        )
