"""Forecasts mended by their own Mincer-Zarnowitz lines, in real time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecheck.core.displayed import Displayed
from forecheck.core.errors import TOO_FEW_DATES, ForecheckError, require_count
from forecheck.core.forecasts import Forecasts, Kind, checked_forecasts
from forecheck.core.histories import MODEL_CELL, History, forecast_table, histories
from forecheck.core.notes import Note
from forecheck.core.result import paragraphs
from forecheck.numerics.quantile.lines import window_lines
from forecheck.numerics.quantile.loss import quantile_loss
from forecheck.numerics.quantile.regression import window_regressions

_MIN_HISTORY = 30
_MIN_EXCEPTIONS = 5  # expected in the history: a line through fewer is mostly noise


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Recalibration(Displayed):
    """`forecasts` has every row that was given, mended where there was enough history.

    `cells` has, for each model, series, horizon and level: how many forecasts were `mended` and
    how many `kept`; the latest `intercept` and `slope`; and, over the `nobs` mended or reordered
    forecasts with an outcome, `loss_before`, `loss_after` and their relative `change`, which is
    negative if the mending helped.
    """

    forecasts: Forecasts
    cells: pd.DataFrame
    notes: tuple[Note, ...] = ()

    def summary(self) -> str:
        """What was mended, and whether it helped, in words."""
        return paragraphs(self.sentences(), self.notes)

    def sentences(self) -> list[str]:
        """The lines of the summary, without the notes."""
        mended, kept = self.cells[["mended", "kept"]].sum()
        lines = [f"Recalibration: {mended} of {mended + kept} forecasts were mended."]
        for model, cells in self.cells.groupby("model", sort=False):
            whose = f"{model}: out" if len(self.forecasts.models) > 1 else "Out"
            if (changes := cells["change"].dropna()).empty:
                lines.append(
                    f"{whose} of sample, no mended forecast has an outcome to judge it by."
                )
                continue
            change = changes.mean()
            lines.append(
                f"{whose} of sample, the loss {'rose' if change > 0 else 'fell'} by "
                f"{abs(change):.1%} in the average cell. It fell in {(changes < 0).sum()} of "
                f"{len(changes)} cells."
            )
        return lines

    def __repr__(self) -> str:
        return self.summary()


def recalibrate(
    forecasts: Forecasts,
    *,
    min_history: int | None = None,
    window: int | None = None,
    delay: int | None = None,
) -> Recalibration:
    """Replace each forecast f by a + b f, from the outcomes that were known at its origin.

    The line is its cell's regression of outcome on forecast: a quantile regression at its level,
    or least squares for point forecasts. Where the past forecasts were all the same, b is 1. The
    quantiles of each target are then sorted, so that none cross (Chernozhukov, Fernández-Val and
    Galichon, 2010). Losses are quantile losses, or squared errors for point forecasts.

    min_history: forecasts with fewer known outcomes than this are kept as they are. By default 30,
        or enough for five outcomes in the level's tail if that is more: 500 at 1%.
    window: fit on only so many of the latest known outcomes. By default on all.
    delay: periods from a date until its outcome is known; see `Forecasts`.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> too_high = fc.Forecasts.from_arrays(signal + noise, signal + 1, levels=[0.5])
    >>> mended = fc.recalibrate(too_high)
    >>> bool(mended.cells["change"][0] < -0.2)
    True
    """
    if min_history is not None:
        require_count("min_history", min_history, minimum=3)
    forecasts = checked_forecasts(forecasts, delay)
    table = forecast_table(forecasts)
    given, observed, level = table[["forecast", "observed", "level"]].to_numpy().T
    lines = np.full((len(table), 2), np.nan)
    cells = list(histories(table))
    needs = [min_history or _usual_history(level[cell.rows[0]]) for cell in cells]
    if window is not None and require_count("window", window) < max(needs):
        raise ForecheckError(
            f"A window of {window} is too short: a line needs {max(needs)} outcomes. "
            "Lengthen it, or lower `min_history`."
        )
    for cell, needed in zip(cells, needs, strict=True):
        ready = cell.known >= needed
        if ready.any():
            stops = cell.known[ready]
            starts = np.maximum(stops - (window or stops), 0)
            past = given[cell.scored], observed[cell.scored]
            lines[cell.rows[ready]] = _lines(*past, level[cell.rows[0]], starts, stops)
    mended = ~np.isnan(lines[:, 0])
    if not mended.any():
        nearest = int(
            np.argmax([cell.known.max() - n for cell, n in zip(cells, needs, strict=True)])
        )
        raise ForecheckError(
            f"Too few dates to recalibrate: a line needs {needs[nearest]} outcomes known at the "
            f"origin, and there are at most {cells[nearest].known.max()}. See `min_history`.",
            code=TOO_FEW_DATES,
        )
    unsorted = np.where(mended, lines[:, 0] + lines[:, 1] * given, given)
    values = _without_crossing(table, unsorted)
    moved = values != unsorted

    whole = forecasts.to_frame()
    drawn = whole["sample"].notna() if "sample" in whole else False
    whole.loc[whole["forecast"].notna() & np.logical_not(drawn), "forecast"] = values
    if "shortfall" in whole:  # It keeps its distance from its quantile.
        whole["shortfall"] += whole["forecast"] - forecasts.to_frame()["forecast"]
    report = table[MODEL_CELL].iloc[[cell.rows[0] for cell in cells]].reset_index(drop=True)
    rows = [_report(cell, given, values, observed, level, lines, moved) for cell in cells]
    report = report.join(pd.DataFrame(rows))
    before = report["loss_before"]
    report["change"] = report["loss_after"] / before.where(before > 0) - 1
    notes = (*forecasts.timeline.notes, *_notes(int((~mended).sum()), needs, int(moved.sum())))
    return Recalibration(forecasts=Forecasts(whole, notes=notes), cells=report, notes=notes)


def _usual_history(level: float) -> int:
    if np.isnan(level):
        return _MIN_HISTORY
    return max(_MIN_HISTORY, int(np.ceil(_MIN_EXCEPTIONS / min(level, 1 - level) - 1e-6)))


def _lines(
    forecast: np.ndarray, observed: np.ndarray, level: float, starts: np.ndarray, stops: np.ndarray
) -> np.ndarray:
    """[window, intercept or slope], each from the rows start:stop."""
    changed = np.abs(np.diff(forecast, prepend=forecast[0])) > 1e-10 * np.abs(forecast)
    changes = np.cumsum(changed)
    flat = changes[stops - 1] == changes[starts]
    lines = np.zeros((len(stops), 2))
    errors = observed - forecast
    for chosen, sloped in ((flat, False), (~flat, True)):
        if not chosen.any():
            continue
        windows = starts[chosen], stops[chosen]
        if np.isnan(level):
            lines[chosen, : 1 + sloped] = _least_squares(errors, forecast, *windows, sloped=sloped)
        elif sloped:
            lines[chosen] = window_lines(errors, forecast, level, *windows)
        else:
            lines[chosen, :1] = window_regressions(errors, np.ones(len(errors)), level, *windows)
    lines[:, 1] += 1
    return lines


def _least_squares(
    y: np.ndarray, x: np.ndarray, starts: np.ndarray, stops: np.ndarray, *, sloped: bool
) -> np.ndarray:
    origin, x = x[0], x - x[0]  # keeps the digits of the running sums
    sums = np.pad(np.cumsum([x, y, x * x, x * y], axis=1), ((0, 0), (1, 0)))
    mean_x, mean_y, mean_xx, mean_xy = (sums[:, stops] - sums[:, starts]) / (stops - starts)
    if not sloped:
        return np.asarray(mean_y[:, None])
    slope = (mean_xy - mean_x * mean_y) / (mean_xx - mean_x**2)
    return np.column_stack([mean_y - slope * (mean_x + origin), slope])


def _without_crossing(table: pd.DataFrame, values: np.ndarray) -> np.ndarray:
    quantiles = table[table["kind"] == Kind.QUANTILE]
    target = quantiles.groupby(["model", "series", "horizon", "date"], sort=False).ngroup()
    rows, ordered = quantiles.index.to_numpy(), values.copy()
    by_level, by_value = (np.lexsort((key, target)) for key in (quantiles["level"], values[rows]))
    ordered[rows[by_level]] = values[rows[by_value]]
    return ordered


def _report(
    cell: History,
    given: np.ndarray,
    values: np.ndarray,
    observed: np.ndarray,
    level: np.ndarray,
    lines: np.ndarray,
    moved: np.ndarray,
) -> dict[str, float]:
    mended = cell.rows[~np.isnan(lines[cell.rows, 0])]
    judged = cell.scored[~np.isnan(lines[cell.scored, 0]) | moved[cell.scored]]
    intercept, slope = lines[mended[-1]] if len(mended) else (np.nan, np.nan)

    def loss(forecast: np.ndarray) -> float:
        if not len(judged):
            return np.nan
        if np.isnan(level[judged[0]]):
            return float(np.mean((observed[judged] - forecast[judged]) ** 2))
        return float(np.mean(quantile_loss(observed[judged], forecast[judged], level[judged[0]])))

    return {
        "mended": len(mended),
        "kept": len(cell.rows) - len(mended),
        "intercept": intercept,
        "slope": slope,
        "nobs": len(judged),
        "loss_before": loss(given),
        "loss_after": loss(values),
    }


def _notes(kept: int, needs: list[int], moved: int) -> Iterator[Note]:
    if kept:
        low, high = min(needs), max(needs)
        needed = str(low) if low == high else f"{low} to {high}, by level"
        yield Note(
            f"{kept} early forecasts were kept as given: fewer outcomes were known at their "
            f"origins than a line needs ({needed}).",
            "kept_as_given",
        )
    if moved:
        yield Note(
            f"{moved} quantiles crossed and were put in order, kept ones included.", "sorted"
        )
