"""Our numbers beside the published ones, judged by one rule."""

from decimal import Decimal

import numpy as np
import pandas as pd

from forecheck.bundled import bundled

COLUMNS = [
    *("paper", "table", "key", "published", "ours", "verdict", "data", "cause"),
    *("judged_by", "tolerance"),
]
PRINTED, SIMULATED = "printed_precision", "simulation_noise"
UNKNOWN = "unknown"


def score(
    paper: str,
    table: str,
    ours: pd.DataFrame,
    *,
    data: str,
    published_runs: int | None = None,
    warp_speed: bool = False,
    percent: bool = False,
) -> pd.DataFrame:
    """Scorecard rows for the cells of data/published/<paper>_<table>.csv that `ours` has.

    `ours` has that file's key columns and `ours`, and may have:
    `is_pvalue`; `cause`, the known reason should the cell not match;
    `runs`, our replications behind a simulated share (the paper ran `published_runs`);
    `noise`, the measured standard error of a simulated number, taken to be the paper's too.
    A share is at least as noisy as its runs make it.
    """
    printed = _printed(paper, table)
    keys = [name for name in printed if name not in ("value", "relation")]
    ours = ours.assign(key=_key(ours, keys))
    rows = printed.assign(key=_key(printed, keys)).merge(
        ours.drop(columns=keys), on="key", validate="one_to_one"
    )
    rows = rows[rows["ours"].notna()]
    published, value = rows["value"].astype(float), rows["ours"].astype(float)
    optional = rows.reindex(columns=["runs", "noise", "is_pvalue", "cause", "relation"])

    scale = 100 if percent else 1
    share_variance = value * (scale - value) / optional["runs"].astype(float)
    share_variance += published * (scale - published) / (published_runs or np.nan)
    variance = np.fmax(share_variance, 2 * optional["noise"].astype(float) ** 2)
    error = np.sqrt(variance.fillna(0) * (2 if warp_speed else 1))
    last_digit = rows["value"].map(lambda text: 10.0 ** int(Decimal(text).as_tuple().exponent))
    gap, is_bound = (value - published).abs(), optional["relation"] == "<"

    tolerance = np.maximum(last_digit * (0.5 + 1e-9), 3 * error).mask(is_bound, published)
    match = (gap <= tolerance).mask(is_bound, value < published)
    same_decision = optional["is_pvalue"].eq(True) & ((value <= 0.1) == (published <= 0.1))
    near = (gap <= 0.15 * published.abs()) | same_decision
    verdict = np.select([match, near], ["match", "near"], "differs")
    known = optional["cause"].astype(object).fillna("").astype(str)
    cause = known.mask(match, "").mask((verdict == "differs") & (known == ""), UNKNOWN)
    judged_by = np.where(variance.notna(), SIMULATED, PRINTED)
    return rows.assign(
        paper=paper, table=table, published=published, ours=value, verdict=verdict, data=data
    ).assign(cause=cause, judged_by=judged_by, tolerance=tolerance)[COLUMNS]


def as_printed(paper: str, table: str, rows: pd.DataFrame) -> pd.Series:
    """For each of `rows`, which have the key columns, the paper's number as text, or none."""
    printed = _printed(paper, table)
    keys = [name for name in printed if name not in ("value", "relation")]
    texts = dict(zip(_key(printed, keys), printed["value"], strict=True))
    if "relation" in printed:
        bounds = printed[printed["relation"] == "<"]
        texts |= dict(zip(_key(bounds, keys), "<" + bounds["value"], strict=True))
    return pd.Series([texts.get(key, "").replace("-", "−") for key in _key(rows, keys)], rows.index)


def complete(scores: list[pd.DataFrame]) -> pd.DataFrame:
    """A row for every published number: `no_data` where `scores` has none."""
    cells = []
    for path in sorted(bundled("data/published").glob("*_*[0-9].csv")):
        paper, table = path.stem.split("_")
        printed = _printed(paper, table)
        key = _key(printed, [name for name in printed if name not in ("value", "relation")])
        value = printed["value"].astype(float)
        cells.append(pd.DataFrame({"paper": paper, "table": table, "key": key, "published": value}))
    found = pd.concat(scores) if scores else pd.DataFrame(columns=COLUMNS)
    card = pd.concat(cells).merge(
        found.drop(columns="published"), "left", ["paper", "table", "key"], validate="one_to_one"
    )
    texts = {"verdict": "no_data", "data": "none", "cause": "", "judged_by": ""}
    types = {"ours": float, "tolerance": float, **dict.fromkeys(texts, "str")}
    return card.fillna(texts).astype(types)[COLUMNS]


def not_scored(departures: list[str]) -> str:
    """A sentence to end an application's first finding and its brief with."""
    if not departures:
        return ""
    return f" Not scored against the paper: {'; '.join(departures)}."


def _printed(paper: str, table: str) -> pd.DataFrame:
    """As text, which keeps the printed precision."""
    path = bundled(f"data/published/{paper}_{table}.csv")
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def _key(frame: pd.DataFrame, keys: list[str]) -> list[str]:
    return [
        ", ".join(
            f"{name}={_label(part)}" for name, part in zip(keys, row, strict=True) if part != ""
        )
        for row in frame[keys].itertuples(index=False)
    ]


def _label(part: object) -> str:
    try:
        return f"{float(str(part)):g}"
    except ValueError:
        return str(part)
