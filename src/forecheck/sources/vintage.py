"""What a run must know of its data before any job starts. The Snakefile imports this."""

from datetime import date, timedelta
from pathlib import Path

from forecheck.core.errors import ForecheckError
from forecheck.fingerprint import digest
from forecheck.sources.clock import today
from forecheck.sources.datasets import Dataset
from forecheck.sources.layout import DATE, checksum, dated_folders, folder_path, visible_files
from forecheck.sources.obtain import Receipt
from forecheck.sources.packaged import LAST_OBSERVATION, packaged_path
from forecheck.sources.publishers.addresses import fred_key
from forecheck.sources.store import Store


def resolve_vintage(data: str, vintage: str, store: str | Path) -> str:
    """The vintage as an ISO date.

    Online, `latest` is the last finished day: today's vintage changes with each release, and a
    snapshot must not depend on the hour of its download.
    """
    vintage = str(vintage)
    if vintage != "latest":
        _require_past_date(vintage)
    if data == "packaged":
        return LAST_OBSERVATION if vintage == "latest" else vintage
    if data != "online":
        return _folder_vintage(Path(data), vintage)
    if Path(store).is_file():
        raise ForecheckError(f"store must be a folder, but {store} is a file.")
    return str(today() - timedelta(days=1)) if vintage == "latest" else vintage


def input_state(dataset: Dataset, *, data: str, vintage: str, store: str | Path) -> str:
    """A token that changes when the input must be obtained again. A download leaves it as is."""
    if dataset.source == "user":
        return _stamp(Path(dataset.name))
    if dataset.source == "packaged" or data == "packaged":
        path = packaged_path(dataset.name)
    elif data == "online":
        held = Store(Path(store))
        changes = [held.is_damaged(dataset, vintage), *held.refreshes(dataset, vintage)]
        has_key = [bool(fred_key())] * (dataset.source == "alfred")
        return digest([str(store), vintage, *changes, *has_key])
    else:
        path = folder_path(dataset, Path(data), vintage)
    cut_at = [vintage] * (dataset.source == "alfred" and data != "packaged")
    return digest([str(path), checksum(path) if path and path.is_file() else None, *cut_at])


def is_stale(receipt: Receipt) -> bool:
    """Whether to obtain an input again although its state is the same.

    To `input_state`, a deleted snapshot is one yet to be downloaded. And a publisher that did
    not answer, or did not know a name, may do so now.
    """
    if receipt["missing"]:
        return bool(receipt.get("ask_again"))
    return not Path(str(receipt["path"])).exists()


def _require_past_date(vintage: str) -> None:
    try:
        day = date.fromisoformat(vintage if DATE.fullmatch(vintage) else "")
    except ValueError:
        raise ForecheckError(
            f"vintage must be a date written as YYYY-MM-DD, or latest, not {vintage!r}."
        ) from None
    if day > today():
        raise ForecheckError(
            f"The vintage {vintage} is in the future: at FRED it is {today()}. "
            "Give an earlier date, or vintage=latest."
        )


def _folder_vintage(folder: Path, vintage: str) -> str:
    if not folder.is_dir():
        raise ForecheckError(
            f"data must be packaged, online or a folder, and there is no folder {folder}."
        )
    held = dated_folders(folder / "fred")
    if vintage == "latest" and not held:
        raise ForecheckError(
            f"vintage=latest found no folder like fred/2022-03-08 in {folder}. Give a date."
        )
    # A folder of prices alone has no vintages, and any date will do.
    if held and vintage not in (*held, "latest"):
        raise ForecheckError(
            f"{folder} has no vintage {vintage}. Set vintage to one of {', '.join(held)} or latest."
        )
    return held[-1] if vintage == "latest" else vintage


def _stamp(path: Path) -> str:
    """Sizes and times, as a user's files may be too large to read at every start."""
    files = [path] if path.is_file() else visible_files(path)
    stats = {str(file): file.stat() for file in files}
    return digest({name: [s.st_size, s.st_mtime_ns, s.st_ctime_ns] for name, s in stats.items()})
