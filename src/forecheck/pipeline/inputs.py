"""The data stage: a receipt for each input, then a copy of each that is named by its content.

Later jobs read only those copies. A new download or vintage with the same content has the same
name, and so reruns nothing. An input that cannot be had fails no job: its receipt says why, so
that the studies which do not need it can finish.
"""

import logging
from pathlib import Path
from typing import Any

from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted, some
from forecheck.files import atomic_path, read_json, write_json, write_table
from forecheck.fingerprint import digest
from forecheck.pipeline.paths import OUTAGES
from forecheck.sources.clock import today
from forecheck.sources.needs import Need, widest
from forecheck.sources.obtain import Receipt, failed, load, obtain

log = logging.getLogger(__name__)


def fetch(need: dict[str, Any], config: dict[str, Any], output: str) -> None:
    wanted = Need(**need)
    origin = {key: config[key] for key in ("data", "vintage", "store", "latest")}
    noted = Path(OUTAGES, f"{wanted.source}.json")  # a source's downloads run one at a time
    outages = read_json(noted) if noted.exists() else {}
    try:
        receipt = obtain(wanted, **origin, outages=outages)
    except ForecheckError as error:
        receipt = failed(wanted, error)
    if outages:
        write_json(noted, outages)
    print(receipt["missing"] or f"{receipt['name']}: {receipt['origin']}")
    write_json(Path(output), receipt)


def catalogue(entries: dict[str, dict[str, Any]], output: str) -> None:
    inputs = {}
    for path in dict.fromkeys(entry["receipt"] for entry in entries.values()):
        needs = {key: Need(**e["need"]) for key, e in entries.items() if e["receipt"] == path}
        for key, entry in _entries(read_json(Path(path)), needs).items():
            inputs[key] = {**entry, "receipt": path}
    write_json(Path(output), {"inputs": inputs})


def _entries(receipt: Receipt, needs: dict[str, Need]) -> dict[str, dict[str, Any]]:
    """One input, as each of its samples takes it."""
    if receipt["missing"]:
        return dict.fromkeys(needs, receipt)
    whole = widest(list(needs.values()))
    try:
        content = load(receipt)
        if receipt["source"] == "yahoo":
            receipt = {**receipt, "caveat": _price_gaps(content, whole, receipt)}
    except ForecheckError as error:
        return dict.fromkeys(needs, failed(whole, error))
    if receipt.get("caveat"):
        log.warning(receipt["caveat"])
    return {key: receipt | _keep(content, receipt, need.end) for key, need in needs.items()}


def _until(table: Any, end: str | None) -> Any:
    return table if end is None else table[table["date"] <= end]


def _price_gaps(prices: Any, need: Need, receipt: Receipt) -> str:
    """What the prices lack, in words. With next to none, that is an error."""
    from forecheck.sources.trading_days import lacking_span, missing_days

    prices = _until(prices[prices["date"] >= need.since] if need.since else prices, need.end)
    stored = receipt["vintage"] is not None
    advice = f" To download them afresh, add --refresh '{need.name}'." if stored else ""
    lack = lacking_span(prices["date"], need.start, need.end and min(need.end, str(today())))
    gaps = [f"The sample of {need.name} {lack}."] if lack else []
    if len(prices) < 2:
        raise ForecheckError(f"{gaps[0]}{advice}")
    if len(days := missing_days(prices["date"])):
        gaps.append(
            f"{need.name} has no price for {counted(len(days), 'trading day')}: "
            f"{some(days.strftime('%Y-%m-%d'))}. Returns and horizons pass over such days."
        )
    return " ".join(gaps) + advice if gaps else ""


def _keep(content: Any, receipt: Receipt, end: str | None) -> dict[str, Any]:
    if receipt["source"] == "user":  # may be large, so it is read where it is
        return {"input": {"kind": "user", "path": str(content), "checksum": receipt["checksum"]}}
    if isinstance(content, Path):
        copy = Path("work/inputs", receipt["checksum"][:16], Path(receipt["name"]).name)
        if not copy.exists():
            with atomic_path(copy) as scratch:
                scratch.write_bytes(content.read_bytes())
        return {"input": {"kind": "file", "path": str(copy)}}
    table = _until(content, end)
    copy = Path("work/inputs", f"{digest(table.to_csv(index=False).encode())}.parquet")
    if not copy.exists():
        write_table(copy, table)
    observed = table.set_index("date").dropna(how="all").index
    last = observed.max().strftime("%Y-%m-%d") if len(observed) else None
    return {"input": {"kind": "table", "path": str(copy)}, "last": last}
