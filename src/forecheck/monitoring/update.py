"""One run of `forecheck monitor`: read, append what is new, and say where things stand."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from forecheck.checking.preface import preface
from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError, require_count
from forecheck.core.forecasts import Kind, checked_forecasts, describe, timed_table
from forecheck.core.histories import MODEL_CELL
from forecheck.core.phrases import counted, listed
from forecheck.core.presentation import Figure, Presentation
from forecheck.core.timeline import published_figures
from forecheck.families.monitor.display import cells_table, evidence_plots
from forecheck.families.monitor.function import Monitor, follow
from forecheck.locks import locked
from forecheck.monitoring.entries import FORECAST, TARGET, new_entries, timed_rows
from forecheck.monitoring.ledger import LOCK, Ledger
from forecheck.readers.options import OPTIONS, checked
from forecheck.readers.steps import Reading, read

_SETTLED = 10  # outcomes, after which a cell's number of subsamples may not change
_USUAL = {"size": 0.05, "bound": None, "delay": None, "frequency": None, "release": None}


class Update(NamedTuple):
    result: Monitor
    alarm: str | None  # It stays on, even if cells that join later raise the threshold.
    shown: Presentation


def update(file: Path, observed: Path | None, folder: Path, options: Mapping[str, Any]) -> Update:
    if folder.is_file():
        raise ForecheckError(f"--ledger takes a folder, and {folder} is a file.")
    given = _settings(options)
    with locked(folder / LOCK):
        ledger = Ledger.open(folder)
        settings = _unchanged(ledger.state.get("settings"), given)
        kept = {name: settings[name] for name in ("frequency", "release")}
        reading = _first_releases(file, observed, {**options, **kept})
        forecasts = checked_forecasts(reading.forecasts, settings["delay"])
        table = timed_table(forecasts).dropna(subset="forecast")
        if (table := table[(table["kind"] != Kind.SAMPLE) & ~published_figures(table)]).empty:
            raise ForecheckError(f"{file} has no quantiles or means to monitor.")
        new = new_entries(ledger.entries, table, ledger.runs + 1, lambda row: _place(reading, row))
        entries = pd.concat(
            [ledger.entries, new] if len(new) else [ledger.entries], ignore_index=True
        )
        bound = settings["bound"]
        bound = {int(h): value for h, value in bound.items()} if isinstance(bound, dict) else bound
        result = follow(timed_rows(entries, settings["frequency"]), settings["size"], bound)
        earlier = ledger.state.get("alarm")
        state = {
            "settings": settings,
            "start": ledger.state.get("start", show_date(table["date"].min())),
            "subsamples": _subsamples(result, ledger.state.get("subsamples", {})),
            "alarm": earlier or (None if result.alarm is None else show_date(result.alarm)),
        }
        if len(new):
            ledger.append(new, state)
    standing: str = result.notes[0]
    if earlier and result.alarm is None:
        standing = f"Alarm since {earlier}. It stays on, though more cells have joined since."
    findings = [standing, *["The alarm is new."] * bool(state["alarm"] and not earlier)]
    findings += [*_news(new, ledger), *result.notes[1:]]
    shown = Presentation(findings, [], preface=preface(forecasts, table, "Read"))
    return Update(result, state["alarm"], shown)


def page(done: Update) -> Presentation:
    cells, curves = done.result.cells, done.result.curves
    caption = "The evidence against the forecasts. An alarm sounds when a line first crosses."
    figure = Figure("evidence", caption, evidence_plots(cells, curves), height=3)
    return Presentation(
        done.shown.findings, [figure, cells_table(cells)], preface=done.shown.preface
    )


def _settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were given, as JSON keeps them."""
    given = {name: options[name] for name in _USUAL if options.get(name) is not None}
    try:
        if "size" in given:
            given["size"] = float(given["size"])
        if "delay" in given:
            given["delay"] = require_count("delay", int(given["delay"]), 0)
        if "bound" in given:
            parts = [part.rpartition("=") for text in given["bound"] for part in text.split(",")]
            alone = len(parts) == 1 and not parts[0][0]
            given["bound"] = (
                float(parts[0][2]) if alone else {str(int(h)): float(v) for h, _, v in parts}
            )
    except ValueError:
        raise ForecheckError(
            "--size takes a number, --delay a whole number from 0, and --bound a number or pairs "
            "such as 1=0.5,2=0.8."
        ) from None
    return given


def _unchanged(stored: dict[str, Any] | None, given: dict[str, Any]) -> dict[str, Any]:
    for name, value in given.items() if stored else ():
        if stored and stored[name] != value:
            was = "without it" if stored[name] is None else f"with {stored[name]}"
            raise ForecheckError(
                f"--{name} is fixed at a ledger's first run, and this one began {was}. To change "
                "it would void the guarantee: start a new ledger.",
                option=name,
            )
    return stored or _USUAL | given


def _first_releases(file: Path, observed: Path | None, options: Mapping[str, Any]) -> Reading:
    given = {option.name: options.get(option.name) for option in OPTIONS}
    reading = read(file, observed, checked(**given))
    if given["release"] is None and reading.table.notes.has("latest_release"):
        return read(file, observed, checked(**given | {"release": "first"}))
    return reading


def _place(reading: Reading, forecast: pd.Series) -> str:
    rows = reading.rows.assign(level=reading.rows["level"].round(9).fillna(0))
    same = (rows[FORECAST] == forecast[FORECAST].where(forecast[FORECAST].notna(), 0)).all(axis=1)
    return reading.table.place(rows["row"][same].iloc[0]) if same.any() else reading.table.name


def _subsamples(result: Monitor, stored: dict[str, int]) -> dict[str, int]:
    settled = result.cells[result.cells["nobs"] >= _SETTLED]
    found = {describe(cell[MODEL_CELL]): int(cell["subsamples"]) for _, cell in settled.iterrows()}
    for cell, count in stored.items():
        if found.get(cell, count) != count:
            raise ForecheckError(
                f"At {cell}, forecasts overlapped over {counted(count, 'date')}, and now over "
                f"{found[cell]}. Nothing was added. Such a change needs a new ledger."
            )
    return stored | found


def _news(new: pd.DataFrame, ledger: Ledger) -> list[str]:
    if new.empty:
        return ["Nothing is new."]
    kinds = dict(iter(new.groupby("entry")))
    outcomes = {name: len(rows.drop_duplicates(["series", "date"])) for name, rows in kinds.items()}
    added = [
        counted(len(kinds.get("forecast", ())), "forecast"),
        counted(outcomes.get("outcome", 0), "outcome"),
    ]
    lines = [f"Added {listed(added)}."]
    if not ledger.runs:
        lines = [
            f"Began the ledger {ledger.folder} with {listed(added)}. That history is taken on "
            "trust."
        ]
    if "revision" in kinds:
        first = ledger.entries[ledger.entries["entry"] != "forecast"].drop_duplicates(TARGET)
        revised = kinds["revision"].merge(
            first[[*TARGET, "value"]], on=TARGET, suffixes=("", "_first")
        )
        most = revised.iloc[int(np.argmax((revised["value"] - revised["value_first"]).abs()))]
        lines.append(
            f"Revised, and not applied: {counted(outcomes['revision'], 'outcome')}. The largest "
            f"change is from {most['value_first']:.6g} to {most['value']:.6g}, at "
            f"{describe(most[['series', 'date']])}."
        )
    if "late outcome" in kinds:
        lines.append(
            f"Warning: left out {counted(outcomes['late outcome'], 'outcome')} that came after a "
            "forecast which should have known it. If outcomes always come that late, start a new "
            "ledger with --delay."
        )
    return lines
