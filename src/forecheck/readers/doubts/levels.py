"""Levels that were guessed from names, against the order of the columns and their hit rates."""

import numpy as np
import pandas as pd

from forecheck.readers.doubts.tails import FEWEST
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import Answer, Question, listing
from forecheck.readers.options import advice, flags
from forecheck.readers.parsing.numbers import glance
from forecheck.readers.parsing.value_columns import ValueColumn

_IN_ORDER = 0.85  # Quantiles cross now and then; those far apart hardly ever.
_CLEARLY = 0.12  # in mean deviance, by which another reading must fit better


def doubt_levels(rows: pd.DataFrame, table: CellTable, layout: Layout) -> None:
    guessed = [value for value in layout.values if value.guessed]
    if not guessed or table.options["value_at_risk"]:
        return
    first = (guessed[0].model, guessed[0].horizon, guessed[0].series)
    own = [v for v in guessed if (v.model, v.horizon, v.series) == first]
    levels, names = np.array([v.level for v in own], float), listing(v.name for v in own)
    as_read = f"the columns {names} were read as the levels {', '.join(f'{x:g}' for x in levels)}"
    _require_order(table, own, levels, as_read)
    rates = _hit_rates(rows, levels)
    if rates is None:
        return
    readings = _other_readings(levels, parameters=all(value.model for value in own))
    misfits = {name: _misfit(other, rates) for name, other in readings.items()}
    best = min(misfits, key=lambda name: misfits[name])
    if _misfit(levels, rates) > max(misfits[best] + _CLEARLY, 5 * misfits[best]):
        answer: Answer = {"level": readings[best].round(6).tolist()}
        if best == "point forecasts":
            answer = {"wide": "model"}
        seen = ", ".join(f"{rate:.0%}" for rate in rates.mean(axis=1))
        table.notes.warn(
            f"{as_read}, but {seen} of outcomes lie below them. If they are {best}, set "
            f"{advice(answer)}; if the reading is right, {flags({'level': levels.tolist()})}.",
            "levels_doubtful",
            answer,
        )


def _require_order(
    table: CellTable, own: list[ValueColumn], levels: np.ndarray, as_read: str
) -> None:
    low, high = (glance(table, own[place].name) for place in (levels.argmin(), levels.argmax()))
    if low is None or high is None:
        return
    gaps = (high - low)[np.nan_to_num(high - low) != 0]
    if len(gaps) < FEWEST / 2 or (rising := np.mean(gaps > 0)) >= _IN_ORDER:
        return
    choices: dict[str, Answer] = {"models": {"wide": "model"}}
    if set(np.diff((100 * levels).round(6))) == {1}:
        choices = {"horizons": {"wide": "horizon"}} | choices
    if rising <= 1 - _IN_ORDER:
        choices = {"chances of exceeding": {"level": (1 - levels).round(6).tolist()}} | choices
    (likely, answer), *others = [*choices.items(), ("those levels", {"wide": "level"})]
    raise Question(
        f"{table.name}: {as_read}, but the lowest lies above the highest in {1 - rising:.0%} of "
        f"rows. For {likely}, set {advice(answer)}"
        + "".join(f"; for {name}, {flags(other)}" for name, other in others)
        + ".",
        answer,
    )


def _hit_rates(rows: pd.DataFrame, levels: np.ndarray) -> np.ndarray | None:
    """For each level, the shares of outcomes below its forecasts, and at most equal to them."""
    scored = rows.dropna(subset=["forecast", "observed", "level"])
    errors = scored["observed"] - scored["forecast"]
    groups = pd.DataFrame({"below": errors < 0, "at": errors <= 0}).groupby(
        scored["level"].round(5)
    )
    if not (groups.size().reindex(levels.round(5)) >= FEWEST).all():
        return None
    return groups.mean().loc[levels.round(5)].to_numpy()


def _other_readings(levels: np.ndarray, *, parameters: bool) -> dict[str, np.ndarray]:
    readings = {"chances of exceeding": 1 - levels}
    if levels.max() < 0.1:
        readings["deciles"] = 10 * levels
    if levels.max() < 0.2 and len(levels) > 1:
        readings["evenly spaced quantiles"] = (levels.argsort().argsort() + 1) / (len(levels) + 1)
    if parameters or levels.max() < 0.3:  # A small number can count anything.
        readings["point forecasts"] = np.full(len(levels), 0.5)
    if len(levels) == 1 and 0.25 < levels[0] < 0.5:  # lower_5, as the end of a 5% interval
        readings["quantiles at that level"] = 1 - 2 * levels
    return readings


def _misfit(levels: np.ndarray, rates: np.ndarray) -> float:
    """The mean divergence of the hit rates from the levels; ties count as best suits."""
    rate = np.clip(np.clip(levels, rates[:, 0], rates[:, 1]), 1e-4, 1 - 1e-4)
    divergence = rate * np.log(rate / levels) + (1 - rate) * np.log((1 - rate) / (1 - levels))
    return float(divergence.mean())
