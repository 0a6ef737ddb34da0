"""From the name of an input to a receipt for it, and from the receipt to the data."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NotRequired, TypedDict

from forecheck.core.errors import ForecheckError
from forecheck.sources.datasets import Dataset
from forecheck.sources.layout import checksum, dated_folders, folder_path
from forecheck.sources.packaged import not_packaged, packaged_origin, packaged_path, read_packaged
from forecheck.sources.publishers.addresses import fred_key
from forecheck.sources.store import Store

if TYPE_CHECKING:
    import pandas as pd

_HOW_TO_GET_VINTAGES = "Set FRED_API_KEY and data=online, or give a data folder with alfred/."


class Receipt(TypedDict):
    """Where an input is and what it is, or why it is `missing`."""

    source: str
    name: str
    vintage: str | None  # None where the source has none
    checksum: str | None  # SHA-256
    origin: str | None  # in words
    path: str | None
    missing: str | None
    caveat: NotRequired[str]  # for the report
    ask_again: NotRequired[bool]
    failed: NotRequired[bool]


def obtain(
    dataset: Dataset,
    *,
    data: str,
    vintage: str,
    store: str | Path,
    latest: bool = False,
    outages: dict[str, str] | None = None,
) -> Receipt:
    """Find or download an input. `download` explains `latest` and `outages`."""
    if dataset.source == "user":
        path = Path(dataset.name)
        if not path.exists():
            return missing(dataset, f"There is no file or folder {path}.")
        return _receipt(dataset, path, "your own forecasts or outcomes")
    if dataset.source == "alfred" and data == "packaged":
        return missing(dataset, f"The packaged data has no vintages. {_HOW_TO_GET_VINTAGES}")
    if dataset.source == "packaged" or data == "packaged":
        shipped = packaged_path(dataset.name) if dataset.source == "packaged" else None
        if shipped is None:
            return missing(dataset, not_packaged(dataset.name))
        return _receipt(dataset, shipped, packaged_origin(dataset.name))
    if data == "online":
        return _from_store(dataset, Store(Path(store)), vintage, latest, outages)
    return _from_folder(dataset, Path(data), vintage)


def failed(dataset: Dataset, error: ForecheckError) -> Receipt:
    """The receipt of an input that may well exist, but could not be had this time."""
    return {**missing(dataset, str(error)), "ask_again": True, "failed": True}


def load(receipt: Receipt) -> pd.DataFrame | Path:
    """The input in the form that `Dataset` describes, once its checksum is verified."""
    if receipt["missing"]:
        raise ForecheckError(receipt["missing"])
    source, name, path = receipt["source"], receipt["name"], Path(str(receipt["path"]))
    if checksum(path) != receipt["checksum"]:
        raise ForecheckError(f"{path} changed while the run was under way. Run again.")
    if source in ("file", "user"):
        return path
    if source == "packaged":
        return read_packaged(name, path)

    if source == "alfred":
        from forecheck.sources.vintage_files import read_vintages

        changes = read_vintages(path.read_bytes(), str(path))
        return changes[changes["realtime_start"] <= receipt["vintage"]]

    from forecheck.sources.csv_files import read_prices, read_series

    if source == "yahoo":
        return read_prices(path.read_bytes(), str(path))
    return read_series(path.read_bytes(), name, str(receipt["vintage"]), str(path))


def _from_store(
    dataset: Dataset, store: Store, vintage: str, latest: bool, outages: dict[str, str] | None
) -> Receipt:
    if store.find(dataset, vintage) is None:
        from forecheck.sources.download import download

        if dataset.source == "alfred" and not fred_key():
            return missing(
                dataset, f"FRED gives all vintages only for a key. {_HOW_TO_GET_VINTAGES}"
            )
        if absence := download(dataset, vintage, store, latest, {} if outages is None else outages):
            return {**missing(dataset, str(absence)), "ask_again": not absence.final}
    snapshot = store.read(dataset, vintage)
    receipt = _receipt(
        dataset,
        snapshot.path,
        snapshot.origin,
        vintage if dataset.source == "alfred" else snapshot.vintage,
    )
    return {**receipt, "caveat": snapshot.caveat}


def _from_folder(dataset: Dataset, folder: Path, vintage: str) -> Receipt:
    path = folder_path(dataset, folder, vintage)
    place = path.relative_to(folder).as_posix()
    if path.is_file():
        origin = f"{place} in the data folder"
        return _receipt(
            dataset, path, origin, vintage if dataset.source in ("fred", "alfred") else None
        )
    message = f"The data folder {folder} has no file {place}. Add it, or use data=online."
    if dataset.source == "fred":
        vintages = dated_folders(folder / "fred")
        held = [other for other in vintages if folder_path(dataset, folder, other).is_file()]
        message += f" It has {dataset.name} for {', '.join(held)}." if held else ""
    return missing(dataset, message)


def _receipt(dataset: Dataset, path: Path, origin: str, vintage: str | None = None) -> Receipt:
    known = missing(dataset, None)
    return known | {
        "vintage": vintage,
        "checksum": checksum(path),
        "origin": origin,
        "path": str(path),
    }


def missing(dataset: Dataset, message: str | None) -> Receipt:
    return Receipt(
        source=dataset.source,
        name=dataset.name,
        vintage=None,
        checksum=None,
        origin=None,
        path=None,
        missing=message,
    )
