"""Where a data folder keeps each input, and the checksums of files. The Snakefile imports this."""

import hashlib
import re
from pathlib import Path

from forecheck.core.errors import ForecheckError
from forecheck.sources.datasets import Dataset

DATE = re.compile(r"\d{4}-\d\d-\d\d")

# Names become parts of paths and addresses. With a space, urllib would quote the API key too.
_NAMES = {
    "fred": (r"[A-Za-z0-9_]+", "a FRED series id, such as INDPRO"),
    "alfred": (r"[A-Za-z0-9_]+", "a FRED series id, such as INDPRO"),
    "yahoo": (r"[\^A-Za-z0-9][A-Za-z0-9.=&_^-]*", "a Yahoo ticker, such as ^GSPC or BRK-B"),
    "file": (r"\w[\w.-]*(/\w[\w.-]*)*", "a path inside a data folder"),
}


def require_name(dataset: Dataset) -> None:
    pattern, kind = _NAMES[dataset.source]
    if not re.fullmatch(pattern, dataset.name):
        raise ForecheckError(f"{dataset.name!r} is not {kind}. Correct it in the config.")


def folder_path(dataset: Dataset, folder: Path, vintage: str) -> Path:
    require_name(dataset)
    if dataset.source == "fred":
        return folder / "fred" / vintage / f"{dataset.name}.csv"
    if dataset.source == "alfred":
        return folder / "alfred" / f"{dataset.name}.csv.gz"
    if dataset.source == "yahoo":
        return folder / "yahoo" / f"{dataset.name.removeprefix('^')}.csv"
    return folder / dataset.name


def dated_folders(parent: Path) -> list[str]:
    """The names of the folders in `parent` that are dates, oldest first."""
    return sorted(path.name for path in parent.glob("*/") if DATE.fullmatch(path.name))


def visible_files(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(folder).parts)
    )


def checksum(path: Path) -> str:
    """SHA-256 of a file, or of the names and checksums of a folder's files."""
    if path.is_dir():
        lines = [f"{checksum(f)}  {f.relative_to(path).as_posix()}\n" for f in visible_files(path)]
        return hashlib.sha256("".join(lines).encode()).hexdigest()
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise ForecheckError(f"Could not read {path}: {error.strerror}.") from error
