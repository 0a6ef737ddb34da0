"""Hansen's J test on each series and horizon, and one verdict over them all."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri

from forecheck.errors import ForecheckError, require_count
from forecheck.evaluation.histories import steps_ahead
from forecheck.evaluation.instruments import Instruments, Sample, Variable, make_sample
from forecheck.forecasts import Forecasts, describe
from forecheck.numerics.long_run_variance import overlap_share
from forecheck.numerics.step_down import holm_pvalues
from forecheck.panels import balanced_panel
from forecheck.results import CONFIDENCES

Cell = tuple[str, int]  # series, horizon
_FEW_STRETCHES = 50
_MANY_TIES = 0.05


@dataclass(frozen=True)
class CellTest:
    statistic: float
    df: int
    columns: Mapping[str, Any]  # the family's own, for `cells`
    notes: Sequence[str] = ()
    fit: Any = None


@dataclass(frozen=True)
class Verdict:
    """`fields` go into the Result. `headline` is the cell with the smallest p-value."""

    fields: dict[str, Any]
    headline: Cell
    tests: Mapping[Cell, CellTest]


def run_cells(
    forecasts: Forecasts,
    test: Callable[[Sample], CellTest],
    instruments: Instruments,
    states: Sequence[Variable],
    delay: int | None,
) -> Verdict:
    """Test every cell on its own dates. One that fails is listed with its cause."""
    whole = balanced_panel(forecasts, quantiles=False, min_dates=0)
    if delay is not None:
        require_count("delay", delay, minimum=0)
    rows, tests, notes, used = [], {}, dict[str, list[Cell]](), whole.dates[:0]
    for cell, level, source, lateness in _cells(forecasts, whole.cells, delay):
        row: dict[str, Any] = {"series": cell[0], "horizon": cell[1]}
        try:
            own = source.select(horizon=cell[1], level=level)
            panel = replace(balanced_panel(own, quantiles=False, min_dates=0), source=source)
            sample = make_sample(panel, instruments, states, lateness)
            found = tests[cell] = test(sample)
        except ForecheckError as error:
            remarks = [f"Not tested. {error}"]
            row |= {"nobs": 0}
        else:
            remarks = [*_delay_notes(lateness, delay), *sample.notes, *found.notes]
            if not found.df:
                remarks.append(
                    "There is no J test, which needs more instruments than parameters: "
                    f"both number {len(sample.names)}."
                )
            statistic = found.statistic if found.df else np.nan
            row |= {"nobs": len(sample.forecast), "statistic": statistic, "df": found.df}
            row |= {"pvalue": chdtrc(found.df, statistic), "adjusted_pvalue": np.nan}
            row |= found.columns
            used = used.union(sample.dates)
        rows.append(row | {"note": " ".join(remarks)})
        for remark in remarks:
            notes.setdefault(remark, []).append(cell)
    if not tests:
        cause = rows[0]["note"].removeprefix("Not tested. ")
        place = f"No series or horizon can be tested. At {_name(cell_of(rows[0]))}: "
        raise ForecheckError(cause if len(rows) == 1 else place + cause)

    cells = pd.DataFrame(rows)
    cells = cells[[*cells.columns.drop("note"), "note"]]
    cells["adjusted_pvalue"] = holm_pvalues(cells["pvalue"])
    count = int(cells["pvalue"].count())
    # The statistic breaks ties between p-values that have underflowed to zero.
    order = cells[cells["nobs"] > 0].sort_values(["pvalue", "statistic"], ascending=[True, False])
    best = order.iloc[0]
    remarks = [_placed(note, places, len(cells)) for note, places in notes.items()]
    if count > 1:
        remarks.insert(
            0,
            f"The statistic is that of {_name(cell_of(best))}, whose p-value is the smallest. "
            f"The p-value is multiplied by {count}, the number of tests (Bonferroni).",
        )
    fields = {
        "statistic": float(best["statistic"]),
        "pvalue": float(best["adjusted_pvalue"]),
        "critical_values": chi_squared_critical_values(best["df"], count) if count else {},
        "nobs": len(used),
        "dropped": len(whole.dates) + whole.dropped - len(used),
        "cells": cells,
        "series": whole.series,
        "model": whole.model,
        "notes": tuple(remarks),
    }
    return Verdict(fields, cell_of(best), tests)


def cell_of(row: Any) -> Cell:
    return str(row["series"]), int(row["horizon"])


def chi_squared_critical_values(df: float, tests: int = 1) -> dict[float, float]:
    return {level: float(chdtri(df, (1 - level) / tests)) for level in CONFIDENCES}


def require_bandwidth(bandwidth: Any, *words: str) -> None:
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


def bandwidth_and_share(sample: Sample, bandwidth: float | None) -> tuple[float, float]:
    """The Bartlett bandwidth, and the share of the covariance that it is taken to capture."""
    if bandwidth is None:
        return float(sample.steps), overlap_share(sample.steps)
    return float(bandwidth), 1.0


def cautions(sample: Sample, *, counts_signs: bool) -> list[str]:
    notes = []
    if sample.steps > 1 and len(sample.forecast) < _FEW_STRETCHES * sample.steps:
        notes.append(
            "The errors overlap and the sample is short for that, so standard errors may be "
            "too small and the J test has little power."
        )
    if counts_signs and np.mean(sample.errors == 0) > _MANY_TIES:
        notes.append(
            f"Over {_MANY_TIES:.0%} of outcomes equal their forecast. A test on the signs of "
            "errors assumes no ties and may reject for that alone; expectiles and quad-quad "
            "loss are not affected."
        )
    return notes


def _cells(
    forecasts: Forecasts, cells: pd.DataFrame, delay: int | None
) -> Iterator[tuple[Cell, Any, Forecasts, int]]:
    """Each cell with its level, all forecasts of its series, and how late outcomes are known."""
    for series, rows in cells.groupby("series"):
        source = forecasts.select(series=series)
        # A forecast of the current period shows that its outcome was not yet known.
        implied = max(0, 1 - int(steps_ahead(source.to_frame())[1].min()))
        for horizon, level in zip(rows["horizon"], rows["level"], strict=True):
            cell = str(series), int(horizon)
            yield (
                cell,
                None if np.isnan(level) else level,
                source,
                implied if delay is None else delay,
            )


def _delay_notes(lateness: int, given: int | None) -> list[str]:
    if given is not None or not lateness:
        return []
    return [
        "As some forecasts were made at or after their target date, outcomes are taken to be "
        f"known {lateness} period{'s' * (lateness > 1)} late. Set `delay` to change that."
    ]


def _name(cell: Cell) -> str:
    return describe(pd.Series({"series": cell[0], "horizon": cell[1]}))


def _placed(note: str, places: Sequence[Cell], total: int) -> str:
    if len(places) == total:
        return note
    more = f" and {len(places) - 3} more" if len(places) > 3 else ""
    return f"At {'; '.join(map(_name, places[:3]))}{more}: {note}"
