"""From the name of an input to a receipt for it, and from the receipt to the data."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from forecheck.core.errors import ForecheckError
from forecheck.sources.layout import checksum, dated_folders, folder_path
from forecheck.sources.needs import Need
from forecheck.sources.packaged import not_packaged, packaged_origin, packaged_path, read_packaged
from forecheck.sources.store import Store

if TYPE_CHECKING:
    import pandas as pd

Receipt = dict[str, Any]


def obtain(
    need: Need,
    *,
    data: str,
    vintage: str,
    store: str | Path,
    latest: bool = False,
    outages: dict[str, str] | None = None,
) -> Receipt:
    """Find or download an input, and say where it is and what it is.

    The receipt has `source`, `name`, `vintage` (None where the source has none), `checksum`
    (SHA-256), `origin` (in words), `path` and `missing`: None, or why the input does not exist.
    It may have a `caveat` for the report. `download` explains `latest` and `outages`.
    """
    if need.source == "user":
        path = Path(need.name)
        if not path.exists():
            return _missing(need, f"There is no file or folder {path}.")
        return _receipt(need, path, "your own forecasts or outcomes")
    if need.source == "packaged" or data == "packaged":
        shipped = packaged_path(need.name) if need.source == "packaged" else None
        if shipped is None:
            return _missing(need, not_packaged(need.name))
        return _receipt(need, shipped, packaged_origin(need.name))
    if data == "online":
        return _from_store(need, Store(Path(store)), vintage, latest, outages)
    return _from_folder(need, Path(data), vintage)


def failed(need: Need, error: ForecheckError) -> Receipt:
    """The receipt of an input that may well exist, but could not be had this time."""
    return {**_missing(need, str(error)), "ask_again": True, "failed": True}


def load(receipt: Receipt) -> pd.DataFrame | Path:
    """The input in the form that `Need` describes, once its checksum is verified."""
    if receipt["missing"]:
        raise ForecheckError(receipt["missing"])
    source, name, path = receipt["source"], receipt["name"], Path(receipt["path"])
    if checksum(path) != receipt["checksum"]:
        raise ForecheckError(f"{path} changed while the run was under way. Run again.")
    if source in ("file", "user"):
        return path
    if source == "packaged":
        return read_packaged(name, path)

    from forecheck.sources.csv_files import read_prices, read_series

    if source == "yahoo":
        return read_prices(path.read_bytes(), str(path))
    return read_series(path.read_bytes(), name, receipt["vintage"], str(path))


def _from_store(
    need: Need, store: Store, vintage: str, latest: bool, outages: dict[str, str] | None
) -> Receipt:
    if store.find(need, vintage) is None:
        from forecheck.sources.download import download

        if absence := download(need, vintage, store, latest, {} if outages is None else outages):
            return {**_missing(need, str(absence)), "ask_again": not absence.final}
    snapshot = store.read(need, vintage)
    receipt = _receipt(need, snapshot.path, snapshot.origin, snapshot.vintage)
    return {**receipt, "caveat": snapshot.caveat}


def _from_folder(need: Need, folder: Path, vintage: str) -> Receipt:
    path = folder_path(need, folder, vintage)
    place = path.relative_to(folder).as_posix()
    if path.is_file():
        origin = f"{place} in the data folder"
        return _receipt(need, path, origin, vintage if need.source == "fred" else None)
    message = f"The data folder {folder} has no file {place}. Add it, or use data=online."
    if need.source == "fred":
        vintages = dated_folders(folder / "fred")
        held = [other for other in vintages if folder_path(need, folder, other).is_file()]
        message += f" It has {need.name} for {', '.join(held)}." if held else ""
    return _missing(need, message)


def _receipt(need: Need, path: Path, origin: str, vintage: str | None = None) -> Receipt:
    found = {"vintage": vintage, "checksum": checksum(path), "origin": origin, "path": str(path)}
    return {"source": need.source, "name": need.name, **found, "missing": None}


def _missing(need: Need, message: str) -> Receipt:
    nothing = dict.fromkeys(("vintage", "checksum", "origin", "path"))
    return {"source": need.source, "name": need.name, **nothing, "missing": message}
