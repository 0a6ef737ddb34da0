"""The data stage: a receipt for each input, then a copy of each that is named by its content.

Later jobs read only those copies. A new download or vintage with the same content has the same
name, and so reruns nothing. An input that cannot be had fails no job: its receipt says why, so
that the studies which do not need it can finish.
"""

from __future__ import annotations

import logging
from pathlib import Path
from typing import TYPE_CHECKING, cast

from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted, some
from forecheck.files import atomic_path, read_json, write_json, write_table
from forecheck.fingerprint import digest
from forecheck.pipeline.catalogue import Entry
from forecheck.pipeline.paths import OUTAGES
from forecheck.sources.clock import today
from forecheck.sources.datasets import Dataset, widest
from forecheck.sources.obtain import Receipt, failed, load, obtain
from forecheck.studies.config import Config

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)


def fetch(dataset: Dataset, config: Config, output: str) -> None:
    noted = Path(OUTAGES, f"{dataset.source}.json")  # a source's downloads run one at a time
    outages = read_json(noted) if noted.exists() else {}
    try:
        receipt = obtain(
            dataset,
            data=config["data"],
            vintage=config["vintage"],
            store=config["store"],
            latest=config["latest"],
            outages=outages,
        )
    except ForecheckError as error:
        receipt = failed(dataset, error)
    if outages:
        write_json(noted, outages)
    print(receipt["missing"] or f"{receipt['name']}: {receipt['origin']}")
    write_json(Path(output), {**receipt})


def catalogue(samples: dict[str, list[Dataset]], output: str) -> None:
    entries = {
        dataset.key: {**entry, "receipt": path}
        for path, datasets in samples.items()
        for dataset, entry in zip(datasets, _entries(path, datasets), strict=True)
    }
    write_json(Path(output), {"datasets": entries})


def _entries(path: str, samples: list[Dataset]) -> list[Receipt]:
    """One input, as each of its samples takes it."""
    receipt, whole = cast(Receipt, read_json(Path(path))), widest(samples)
    if receipt["missing"]:
        return [receipt] * len(samples)
    try:
        content = load(receipt)
        if receipt["source"] == "yahoo":
            receipt["caveat"] = _price_gaps(content, whole, receipt)
    except ForecheckError as error:
        return [failed(whole, error)] * len(samples)
    if receipt.get("caveat"):
        log.warning(receipt["caveat"])
    return [_keep(content, receipt, sample.end) for sample in samples]


def _until(table: pd.DataFrame, end: str | None) -> pd.DataFrame:
    return table if end is None else table[table["date"] <= end]


def _price_gaps(prices: pd.DataFrame, dataset: Dataset, receipt: Receipt) -> str:
    """What the prices lack, in words. With next to none, that is an error."""
    from forecheck.sources.trading_days import lacking_span, missing_days

    prices = _until(
        prices[prices["date"] >= dataset.since] if dataset.since else prices, dataset.end
    )
    stored = receipt["vintage"] is not None
    advice = f" To download them afresh, add --refresh '{dataset.name}'." if stored else ""
    lack = lacking_span(
        prices["date"], dataset.start, dataset.end and min(dataset.end, str(today()))
    )
    gaps = [f"The sample of {dataset.name} {lack}."] if lack else []
    if len(prices) < 2:
        raise ForecheckError(f"{gaps[0]}{advice}")
    if len(days := missing_days(prices["date"])):
        gaps.append(
            f"{dataset.name} has no price for {counted(len(days), 'trading day')}: "
            f"{some(days.strftime('%Y-%m-%d'))}. Returns and horizons pass over such days."
        )
    return " ".join(gaps) + advice if gaps else ""


def _keep(content: pd.DataFrame | Path, receipt: Receipt, end: str | None) -> Entry:
    if receipt["source"] == "user":  # may be large, so it is read where it is
        return {**receipt, "file": str(content)}
    if isinstance(content, Path):
        copy = Path("work/inputs", str(receipt["checksum"])[:16], Path(receipt["name"]).name)
        if not copy.exists():
            with atomic_path(copy) as scratch:
                scratch.write_bytes(content.read_bytes())
        return {**receipt, "file": str(copy)}
    if receipt["source"] == "alfred":  # With no `last`, it stays out of each vintage's record.
        name = digest(b"".join(column.to_numpy().tobytes() for _, column in content.items()))
        if not (copy := Path("work/inputs", f"{name}.parquet")).exists():
            write_table(copy, content)
        return {**receipt, "file": str(copy)}
    table = _until(content, end)
    copy = Path("work/inputs", f"{digest(table.to_csv(index=False).encode())}.parquet")
    if not copy.exists():
        write_table(copy, table)
    observed = table.set_index("date").dropna(how="all").index
    last = observed.max().strftime("%Y-%m-%d") if len(observed) else ""
    return {**receipt, "file": str(copy), "last": last}
