"""`check --preview`: how a file is read, without a test."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd

from forecheck.checking.preface import other_notes, preface
from forecheck.checking.reading import Options, read_inputs
from forecheck.core.calendar import show_date
from forecheck.core.forecasts import DEFAULT_MODEL, DEFAULT_SERIES, timed_table
from forecheck.core.presentation import Presentation, Table
from forecheck.readers.options import FILE_OPTIONS, OPTIONS, checked, flags
from forecheck.readers.reproduction import explicit_options
from forecheck.readers.steps import read

_ROWS = 8


def preview(
    file: Path, observed: Path | None, regressors: Path | None, options: Options
) -> tuple[Presentation, str]:
    """What to show, and the command that tests this very reading."""
    given = {option.name: options.get(option.name) for option in OPTIONS}
    reading = read(file, observed, checked(**given))
    idle = {o.name: None for o in OPTIONS if regressors is None or o not in FILE_OPTIONS}
    forecasts, _ = read_inputs(reading.forecasts, None, regressors, {**options, **idle})
    table = timed_table(forecasts)
    shown = Presentation(
        [],
        [_some_rows(table)],
        other_notes(forecasts),
        preface=preface(forecasts, table, "Read"),
    )
    words = ["forecheck", "check", str(file)]
    for flag, path in (("--observed", observed), ("--regressors", regressors)):
        words += [flag, str(path)] * bool(path)
    others = {n: options[n] for n in ("regressor_columns", "regressor_transform") if options.get(n)}
    delay = f"--delay {options['delay']}" if options.get("delay") is not None else ""
    parts = shlex.join(words), flags(explicit_options(reading) | others), delay
    return shown, " ".join(filter(None, parts))


def _some_rows(table: pd.DataFrame) -> Table:
    rows = table.iloc[np.unique(np.linspace(0, len(table) - 1, _ROWS).astype(int))]
    columns = {
        name: rows[name]
        for name in ("model", "series")
        if not table[name].isin([DEFAULT_MODEL, DEFAULT_SERIES]).all()
    }
    columns |= {name: rows[name].map(show_date) for name in ("origin", "date") if name in rows}
    for name in ("horizon", "level", "sample", "forecast", "shortfall", "observed"):
        if name in table and table[name].notna().any():
            columns[name] = rows[name].map(lambda value: "" if pd.isna(value) else f"{value:.6g}")
    body = pd.DataFrame(columns).set_index(pd.Index(rows.index + 1, name="row").astype(str))
    return Table(
        "preview", "", body, f"{len(rows)} of {len(table):,} rows, as they would be tested."
    )
