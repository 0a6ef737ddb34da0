"""The data stage: a receipt for each input, then a copy of each that is named by its content.

Later jobs read only those copies. A new download or vintage with the same content has the same
name, and so reruns nothing.
"""

from pathlib import Path
from typing import Any

from forecheck.errors import ForecheckError
from forecheck.files import atomic_path, read_json, write_json, write_table
from forecheck.fingerprint import digest
from forecheck.sources.needs import Need
from forecheck.sources.obtain import load, obtain


def fetch(need: dict[str, Any], config: dict[str, Any], output: str) -> None:
    origin = {key: config[key] for key in ("data", "vintage", "store")}
    receipt = obtain(Need(**need), **origin)
    print(receipt["missing"] or f"{receipt['name']}: {receipt['origin']}")
    write_json(Path(output), receipt)


def catalogue(entries: dict[str, dict[str, Any]], output: str) -> None:
    receipts = {entry["receipt"]: read_json(Path(entry["receipt"])) for entry in entries.values()}
    for entry in entries.values():
        if entry["required"] and (missing := receipts[entry["receipt"]]["missing"]):
            raise ForecheckError(missing)
    loaded = {path: load(receipt) for path, receipt in receipts.items() if not receipt["missing"]}
    inputs = {}
    for key, entry in entries.items():
        receipt = receipts[entry["receipt"]]
        inputs[key] = {**receipt, "receipt": entry["receipt"]}
        if not receipt["missing"]:
            inputs[key] |= _keep(loaded[entry["receipt"]], receipt, entry["end"])
    write_json(Path(output), {"inputs": inputs})


def _keep(content: Any, receipt: dict[str, Any], end: str | None) -> dict[str, Any]:
    if receipt["source"] == "user":  # may be large, so it is read where it is
        return {"input": {"kind": "user", "path": str(content), "checksum": receipt["checksum"]}}
    if isinstance(content, Path):
        copy = Path("work/inputs", receipt["checksum"][:16], Path(receipt["name"]).name)
        if not copy.exists():
            with atomic_path(copy) as scratch:
                scratch.write_bytes(content.read_bytes())
        return {"input": {"kind": "file", "path": str(copy)}}
    table = content if end is None else content[content["date"] <= end]
    copy = Path("work/inputs", f"{digest(table.to_csv(index=False).encode())}.parquet")
    if not copy.exists():
        write_table(copy, table)
    observed = table.set_index("date").dropna(how="all").index
    last = observed.max().strftime("%Y-%m-%d") if len(observed) else None
    return {"input": {"kind": "table", "path": str(copy)}, "last": last}
