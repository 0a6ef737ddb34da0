"""Before a run, delete what no longer holds among the private files, so that jobs make it again."""

import json
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from forecheck.core.phrases import some
from forecheck.pipeline.catalogue import Entry
from forecheck.pipeline.paths import CATALOGUE, MISSING_DATA, OUTAGES, VERDICTS
from forecheck.sources.layout import checksum
from forecheck.sources.vintage import is_stale

# A key that each kind of JSON file has. The tables at the top are read by the report.
_KEYS = {
    CATALOGUE: "format_version",
    VERDICTS: "findings",
    "work/receipts/[!.]*.json": "missing",
    "work/sections/[!.]*.json": "title",
}
_TABLES = ("[!.]*.parquet", "work/[!c]*/**/[!.]*.parquet")  # not work/cache


def repair(results: Path) -> None:
    shutil.rmtree(results / OUTAGES, ignore_errors=True)
    (results / MISSING_DATA).unlink(missing_ok=True)
    if damaged := list(_damaged(results)):
        names = some(path.relative_to(results) for path in damaged)
        print(f"Damaged, and will be made again: {names}.", file=sys.stderr)
        for path in damaged:
            _delete(path, results)
        # Snakemake makes a missing file only for a job that has to run.
        (results / VERDICTS).unlink(missing_ok=True)
    for receipt in results.glob("work/receipts/[!.]*.json"):
        if is_stale(cast(Entry, _parsed(receipt))):
            receipt.unlink()
    if (catalogue := results / CATALOGUE).exists():
        entries = cast(dict[str, Entry] | None, _parsed(catalogue).get("datasets"))
        if entries is None or not all(_holds(entry, results) for entry in entries.values()):
            catalogue.unlink()  # with no `datasets` it is an earlier release's
    # Which details and closing exhibits exist can depend on the data, so that no rule can name
    # them. Their jobs list them, and rerun for the lack of another output.
    pages = {path: path.with_suffix(".html") for path in results.glob("work/sections/[!.]*.json")}
    for listing, output in (pages | {path: path for path in results.glob(VERDICTS)}).items():
        if not _exist(cast(list[str], _parsed(listing).get("wrote", [])), results):
            output.unlink(missing_ok=True)


def _damaged(results: Path) -> Iterator[Path]:
    for pattern, key in _KEYS.items():
        yield from (path for path in results.glob(pattern) if key not in _parsed(path))
    for pattern in _TABLES:
        yield from (path for path in results.glob(pattern) if not _ends_with(path, b"PAR1"))
    for copy in results.glob("work/inputs/*/[!.]*"):  # in a folder named by its checksum
        if not checksum(copy).startswith(copy.parent.name):
            yield copy


def _delete(path: Path, results: Path) -> None:
    if path.is_relative_to(results / "work/tests"):  # the whole folder is one job's output
        shutil.rmtree(path.parent, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def _holds(entry: Entry, results: Path) -> bool:
    paths = [entry["receipt"], *([entry["file"]] if "file" in entry else [])]
    return not entry.get("failed") and _exist(paths, results)


def _exist(paths: list[str], results: Path) -> bool:
    return all((results / path).exists() for path in paths)


def _parsed(path: Path) -> dict[str, object]:
    try:
        content = json.loads(path.read_bytes())
    except ValueError:
        return {}
    return content if isinstance(content, dict) else {}


def _ends_with(path: Path, ending: bytes) -> bool:
    if path.stat().st_size <= len(ending):
        return False
    with path.open("rb") as file:
        file.seek(-len(ending), os.SEEK_END)
        return file.read() == ending
