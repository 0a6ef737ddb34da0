"""Hansen's J test on each series and horizon, and one verdict over them all."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts, Kind, describe
from forecheck.core.notes import Note, caveat
from forecheck.core.panel import Panel, balanced_panel, rows_of_kind
from forecheck.core.result import CONFIDENCES
from forecheck.families.ranges import MOMENTS
from forecheck.families.shared.instruments import (
    InstrumentedErrors,
    Instruments,
    Variable,
    with_instruments,
)
from forecheck.numerics.bootstrap.step_down import holm_pvalues
from forecheck.numerics.long_run_variance import overlap_share

Cell = tuple[str, int]  # series, horizon
_FEW_STRETCHES = 50
_MANY_TIES = 0.05


@dataclass(frozen=True)
class CellTest:
    statistic: float
    df: int
    columns: Mapping[str, Any]  # the family's own, for `cells`
    notes: Sequence[Note] = ()
    fit: Any = None


@dataclass(frozen=True)
class Verdict:
    """`fields` go into the Result. `headline` is the cell with the smallest p-value."""

    fields: dict[str, Any]
    headline: Cell
    tests: Mapping[Cell, CellTest]


def run_cells(
    forecasts: Forecasts,
    test: Callable[[InstrumentedErrors], CellTest],
    instruments: Instruments,
    states: Sequence[Variable],
) -> Verdict:
    """Test every cell on its own dates. One that fails is listed with its cause."""
    whole = balanced_panel(forecasts, Kind.MEAN, min_dates=0)
    rows, tests, notes, used = [], {}, dict[Note, list[Cell]](), whole.dates[:0]
    failures = []
    for cell, panel in _cells(whole):
        row: dict[str, object] = {"series": cell[0], "horizon": cell[1]}
        try:
            sample = with_instruments(panel(), instruments, states)
            found = tests[cell] = test(sample)
        except ForecheckError as error:
            failures.append(error)
            remarks = [Note(f"Not tested. {error}", "not_tested")]
            row |= {"nobs": 0}
        else:
            remarks = [*sample.notes, *found.notes]
            if not found.df:
                text = "There is no J test, which needs more instruments than parameters"
                remarks.append(Note(f"{text}: both number {len(sample.names)}.", "no_j_test"))
            statistic = found.statistic if found.df else np.nan
            row |= {"nobs": len(sample.forecast), "statistic": statistic, "df": found.df}
            row |= {"pvalue": chdtrc(found.df, statistic), "adjusted_pvalue": np.nan}
            row |= found.columns
            used = used.union(sample.dates)
        rows.append(row | {"note": " ".join(remarks)})
        for remark in remarks:
            notes.setdefault(remark, []).append(cell)
    if not tests:
        place = f"No series or horizon can be tested. At {_name(cell_of(rows[0]))}: "
        raise failures[0].within(place if len(rows) > 1 else "")

    cells = pd.DataFrame(rows)
    cells = cells[[*cells.columns.drop("note"), "note"]]
    cells["adjusted_pvalue"] = holm_pvalues(cells["pvalue"])
    count = int(cells["pvalue"].count())
    # The statistic breaks ties between p-values that have underflowed to zero.
    order = cells[cells["nobs"] > 0].sort_values(["pvalue", "statistic"], ascending=[True, False])
    best = order.iloc[0]
    remarks = [_placed(note, places, len(cells)) for note, places in notes.items()]
    if count > 1:
        text = (
            f"The statistic is that of {_name(cell_of(best))}, whose p-value is the smallest. "
            f"The p-value is multiplied by {count}, the number of tests (Bonferroni)."
        )
        remarks.insert(0, Note(text, "bonferroni"))
    fields = {
        "statistic": float(best["statistic"]),
        "pvalue": float(best["adjusted_pvalue"]),
        "critical_values": chi_squared_critical_values(best["df"], count) if count else {},
        "nobs": len(used),
        "dropped": len(whole.dates) + whole.dropped - len(used),
        "cells": cells,
        "series": whole.series,
        "model": whole.model,
        "notes": (*remarks, *MOMENTS.notes(rows_of_kind(forecasts, Kind.MEAN))),
    }
    return Verdict(fields, cell_of(best), tests)


def cell_of(row: pd.Series | Mapping[str, Any]) -> Cell:
    return str(row["series"]), int(row["horizon"])


def chi_squared_critical_values(df: float, tests: int = 1) -> dict[float, float]:
    return {level: float(chdtri(df, (1 - level) / tests)) for level in CONFIDENCES}


def require_bandwidth(bandwidth: object, *words: str) -> None:
    if bandwidth is None or (isinstance(bandwidth, str) and bandwidth in words):
        return
    if (
        isinstance(bandwidth, bool)
        or not isinstance(bandwidth, Real)
        or not 1 <= float(bandwidth) < 1e9
    ):
        choices = ", ".join(map(repr, (None, *words)))
        raise ForecheckError(
            f"bandwidth must be {choices} or a number of at least 1, not {bandwidth!r}."
        )


def bandwidth_and_share(sample: InstrumentedErrors, bandwidth: float | None) -> tuple[float, float]:
    """The Bartlett bandwidth, and the share of the covariance that it is taken to capture."""
    if bandwidth is None:
        return float(sample.steps), overlap_share(sample.steps)
    return float(bandwidth), 1.0


def cautions(sample: InstrumentedErrors, *, counts_signs: bool) -> list[Note]:
    notes = []
    if sample.steps > 1 and len(sample.forecast) < _FEW_STRETCHES * sample.steps:
        text = (
            "The errors overlap and the sample is short for that, so standard errors may be "
            "too small and the J test has little power."
        )
        notes.append(Note(text, "short_for_overlap"))
    if counts_signs and np.mean(sample.errors == 0) > _MANY_TIES:
        text = (
            f"Over {_MANY_TIES:.0%} of outcomes equal their forecast. A test on the signs of "
            "errors assumes no ties and may reject for that alone; expectiles and quad-quad "
            "loss are not affected."
        )
        notes.append(caveat(text, "ties"))
    return notes


def _cells(whole: Panel) -> Iterator[tuple[Cell, Callable[[], Panel]]]:
    """Each cell, and how to make its panel, whose source has all forecasts of its series."""

    def panel(source: Forecasts, horizon: int, level: float) -> Panel:
        at = level if whole.kind is Kind.QUANTILE else None
        own = source.select(horizon=horizon, level=at)
        return replace(balanced_panel(own, whole.kind, min_dates=0), source=source)

    for series, rows in whole.cells.groupby("series"):
        source = whole.source.select(series=str(series))
        for horizon, level in zip(rows["horizon"], rows["level"], strict=True):
            yield (str(series), int(horizon)), partial(panel, source, horizon, level)


def _name(cell: Cell) -> str:
    return describe(pd.Series({"series": cell[0], "horizon": cell[1]}))


def _placed(note: Note, places: Sequence[Cell], total: int) -> Note:
    if len(places) == total:
        return note
    more = f" and {len(places) - 3} more" if len(places) > 3 else ""
    return note.reworded(f"At {'; '.join(map(_name, places[:3]))}{more}: {note}")
