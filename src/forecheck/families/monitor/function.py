"""Whether forecasts have gone wrong, with one chance of a false alarm for the monitor's life."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import (
    Forecasts,
    Kind,
    checked_forecasts,
    describe,
    timed_table,
)
from forecheck.core.histories import MODEL_CELL, rows_by_cell
from forecheck.core.notes import Note
from forecheck.core.phrases import counted
from forecheck.core.result import Result, paragraphs, show_pvalue
from forecheck.core.timeline import dates_spanned, published_figures
from forecheck.families.monitor.bets import Bets, holdings, on_means, on_quantiles, on_shortfall
from forecheck.families.wording import percent
from forecheck.numerics.bootstrap.step_down import holm_pvalues

Bound: TypeAlias = float | Mapping[int, float] | None
_RECENT = 50
_NEEDS_BOUND = "Means need `bound`: the largest acceptable root mean squared error, set in advance."


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Monitor(Result):
    """`alarm` is the first date at which a cell was rejected, or None."""

    alarm: Any

    def sentences(self) -> list[str]:
        return [self.title, f"Null: {self.null}", *self.notes[:1]]

    def summary(self) -> str:
        return paragraphs(self.sentences(), self.notes[1:])


def monitor(
    forecasts: Forecasts, *, size: float = 0.05, bound: Bound = None, delay: int | None = None
) -> Monitor:
    """Follow forecasts through time. However often it is read, a false alarm has the chance `size`.

    It bets against each model, series, horizon and level: on the hits of quantiles, on expected
    shortfall that understates risk (Wang, Wang and Ziegel, 2025), and on the errors of means. By
    Ville's inequality, the wealth of a fair bet ever reaches 1 / size with at most that chance.

    Forecasts that overlap are dealt into k `subsamples`. A cell's `pvalue` is k over the largest
    wealth so far, and never rises. `adjusted_pvalue` is Holm's over the cells. `alarm` is the first
    date at which one was at most the size, or None. `curves` has the `wealth` at every date.

    The guarantee needs a start that was not chosen from the data, and outcomes as first released.
    `forecheck monitor` keeps those in a ledger. Silence is no proof of calibration.

    bound: for means, the largest acceptable root mean squared error, or one for each horizon. The
        null is then no bias, and errors within the bound. Without it means are skipped.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> goes_wrong = signal + (np.arange(300) >= 200)
    >>> result = fc.monitor(fc.Forecasts.from_arrays(signal + noise, goes_wrong, levels=[0.5]))
    >>> 200 < result.alarm < 280, result.cells["finding"][0]
    (True, 'are too high')
    """
    forecasts = checked_forecasts(forecasts, delay)
    table = timed_table(forecasts).dropna(subset="forecast")
    table = table[~published_figures(table)]
    if table["observed"].isna().all():
        raise ForecheckError("This needs outcomes, and no forecast has one in `observed`.")
    return follow(table, size, bound, forecasts.timeline.notes)


def follow(table: pd.DataFrame, size: float, bound: Bound, notes: tuple[Note, ...] = ()) -> Monitor:
    """From timed rows that are sorted by cell and date. It is a pure function of them."""
    if not isinstance(size, Real) or not 0 < size < 1:
        raise ForecheckError(f"size must lie between 0 and 1, not {size!r}.", option="size")
    table, skipped = _watched(table.reset_index(drop=True), bound)
    rows, curves = [], []
    for cell in (table.iloc[own] for own in rows_by_cell(table)):
        stride = dates_spanned(cell["steps"].max(), cell["period"].to_numpy())
        for measure, bets, scored in _bets(cell, bound, stride):
            held, wealth = holdings(bets, scored, stride)
            keys = cell[MODEL_CELL].iloc[0].to_dict() | {"measure": measure}
            peak, seen = int(wealth.argmax()), cell[scored]
            by_finding = pd.Series(held[peak]).groupby(list(bets.findings)).sum()
            recent = seen.tail(max(_RECENT, int(bets.patience) // 2))
            rows.append(
                keys
                | {"nobs": len(seen), "subsamples": stride, "wealth": max(wealth[peak], 1)}
                | {"finding": by_finding.idxmax(), "recent_dates": len(recent)}
                | {"recent_hit_rate": (recent["observed"] < recent["forecast"]).mean()}
            )
            dates = cell["date"].to_numpy()[scored]
            curves.append(
                pd.DataFrame({"cell": len(rows) - 1, "date": dates, "wealth": wealth[scored]})
            )
    cells, paths = pd.DataFrame(rows), pd.concat(curves, ignore_index=True)
    cells["pvalue"] = np.minimum(cells["subsamples"] / cells["wealth"], 1)
    cells["adjusted_pvalue"] = holm_pvalues(cells["pvalue"])
    paths["evidence"] = paths["wealth"] / (
        cells["subsamples"].to_numpy()[paths["cell"]] * len(cells)
    )
    paths["threshold"] = 1 / size
    rung = paths["date"][paths["evidence"] >= 1 / size].tolist()
    alarm = min(rung, default=None)
    return Monitor(
        test="monitor",
        title="Monitor",
        null="every forecast was right, given what was known at its origin.",
        statistic=float((cells["wealth"] / cells["subsamples"]).max() / len(cells)),
        statistic_is="the largest evidence so far",
        pvalue=float(cells["adjusted_pvalue"].min()),
        alarm=alarm,
        nobs=paths["date"].nunique(),
        cells=cells,
        curves=paths,
        series=str(cells["series"][0]) if cells["series"].nunique() == 1 else "joint",
        model=str(cells["model"][0]) if cells["model"].nunique() == 1 else "all",
        settings={"size": size, "bound": bound},
        notes=(Note(_standing(cells, alarm, size), "standing"), *notes, *skipped),
    )


def _watched(table: pd.DataFrame, bound: Bound) -> tuple[pd.DataFrame, list[Note]]:
    bounds = bound.values() if isinstance(bound, Mapping) else [] if bound is None else [bound]
    if not all(isinstance(value, Real) and 0 < value < np.inf for value in bounds):
        raise ForecheckError(f"bound must be a positive number, not {bound!r}.", option="bound")
    bounded = (
        table["horizon"].isin(list(bound)) if isinstance(bound, Mapping) else bound is not None
    )
    unbounded, drawn = (
        (table["kind"] == Kind.MEAN) & np.logical_not(bounded),
        table["kind"] == Kind.SAMPLE,
    )
    reasons = {_NEEDS_BOUND: unbounded, "Samples are not monitored.": drawn}
    notes = [
        Note(f"Skipped {counted(int(rows.sum()), 'forecast')}. {why}", "skipped")
        for why, rows in reasons.items()
        if rows.any()
    ]
    if (unbounded | drawn).all():
        raise ForecheckError(
            " ".join(["Nothing can be monitored.", *notes]), option="bound" * bool(unbounded.any())
        )
    return table[~unbounded & ~drawn], notes


def _bets(cell: pd.DataFrame, bound: Bound, stride: int) -> Iterator[tuple[str, Bets, np.ndarray]]:
    forecast, observed = cell["forecast"].to_numpy(), cell["observed"].to_numpy()
    level, scored = cell["level"].iloc[0], ~np.isnan(observed)
    if np.isnan(level):
        own = bound[cell["horizon"].iloc[0]] if isinstance(bound, Mapping) else bound
        yield "mean", on_means(forecast, observed, float(own or 0)), scored
        return
    yield "quantile", on_quantiles(forecast, observed, level, stride), scored
    if "shortfall" in cell and cell["shortfall"].notna().any():
        shortfall = cell["shortfall"].to_numpy()
        if (inside := (shortfall - forecast) * (1 if level > 0.5 else -1) <= 0).any():
            place = describe(cell.iloc[int(inside.argmax())])
            raise ForecheckError(
                f"The shortfall must lie beyond its quantile, and at {place} it does not."
            )
        yield (
            "shortfall",
            on_shortfall(forecast, shortfall, observed, level),
            scored & ~np.isnan(shortfall),
        )


def _standing(cells: pd.DataFrame, alarm: object, size: float) -> str:
    strength = f"p-value {show_pvalue(cells['adjusted_pvalue'].min())}"
    if alarm is None:
        return f"No alarm ({strength}), which is no proof of calibration."
    worst = cells.loc[cells["pvalue"].idxmin()]
    names = [worst[key] for key in ("model", "series") if cells[key].nunique() > 1]
    what = {"mean": "means", "shortfall": "shortfalls"}.get(worst["measure"], "quantiles")
    what = what if worst["measure"] == "mean" else f"{percent(worst['level'])} {what}"
    whose = f" of {', '.join(names)}" * bool(names)
    return (
        f"Alarm since {show_date(alarm)} ({strength}), in "
        f"{(cells['adjusted_pvalue'] <= size).sum()} of {counted(len(cells), 'cell')}. The "
        f"{what}{whose} at horizon {worst['horizon']} {worst['finding']}. Of their last "
        f"{worst['recent_dates']} outcomes, {percent(worst['recent_hit_rate'])} fell below the "
        "forecast."
    )
