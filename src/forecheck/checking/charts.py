"""A check's figures of one model and series: where it fails, its fans and its lines."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from forecheck.checking.record import CASE, cells_by_family
from forecheck.core.draws import Draws
from forecheck.core.forecasts import Kind
from forecheck.core.presentation import Band, Figure, Guide, HeatMap, Line, Mark, Plot, Points
from forecheck.families.display import display_of
from forecheck.families.recalibration.decomposition import reliability_curve
from forecheck.families.wording import percent

_FEWEST_DATES = 10  # for a horizon to have a plot of its own
_FAN = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class CaseRows:
    """One model's timed forecasts of one series, with the cells of its tests."""

    label: str
    table: pd.DataFrame
    cells: pd.DataFrame

    @cached_property
    def shown(self) -> pd.DataFrame:
        return shown_rows(self.table.dropna(subset="forecast"))

    @property
    def has_quantiles(self) -> bool:
        return bool(self.shown["kind"].iloc[0] == Kind.QUANTILE)

    def caption(self, text: str) -> str:
        return f"{self.label}: {text}" if self.label else text[0].upper() + text[1:]


def shown_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Of each model and series: the quantiles, or those of the draws, or its means as a median."""
    parts = []
    for kind in (Kind.QUANTILE, Kind.SAMPLE, Kind.MEAN):
        if (chosen := table["kind"] == kind).any():
            rows = table[chosen]
            if kind is Kind.SAMPLE:
                draws = Draws.of(rows)
                rows = draws.as_rows(_FAN, draws.quantiles(_FAN))
            parts.append(rows.assign(level=0.5) if kind is Kind.MEAN else rows)
            if chosen.all():
                break
            table = table[~chosen.groupby([table[name] for name in CASE]).transform("any")]
    return pd.concat(parts)


def grid_figure(name: str, caption: str, plots: list[Plot], height: float = 1.2) -> Figure:
    """Two plots to a row, unless a heat map is too wide for that."""
    maps = [mark.values for plot in plots for mark in plot.marks if isinstance(mark, HeatMap)]
    height = max([height, *(0.95 + 0.14 * min(len(values), 6) for values in maps)])
    return Figure(name, caption, plots, 1 if any(m.shape[1] > 5 for m in maps) else 2, height)


def heat_map(case: CaseRows, name: str) -> Figure:
    plots: list[Plot] = []
    by_horizon = {}
    for family, cells in cells_by_family(case.cells):
        if heat_maps := display_of(family.name).heat_maps:
            plots += heat_maps(cells, not plots)
        elif {"horizon", "pvalue"} <= set(cells.dropna(axis=1, how="all")):
            by_horizon[family.title] = cells.groupby("horizon")["pvalue"].min()
    if by_horizon:
        mark = HeatMap(pd.DataFrame(by_horizon), "", pvalues=True)
        plots.insert(0, Plot([mark], "Each horizon's p-value", ylabel="Horizon"))
    caption = (
        "where the tests reject. Adjusted p-values allow for the other cells of the same test, "
        "but not for other models, series or groups of horizons."
    )
    return grid_figure(name, case.caption(caption), plots or [Plot([])])


def fan_charts(case: CaseRows, name: str) -> Figure:
    rows = case.shown
    ahead = rows[rows["horizon"] >= min(0, rows["horizon"].max())]
    latest = ahead[ahead["horizon"] == ahead.groupby("date")["horizon"].transform("min")]
    longest = ahead[ahead["horizon"] == ahead["horizon"].max()]
    several = ahead["horizon"].nunique() > 1
    plots = [_fan(latest, "The latest forecast of each date" if several else "")]
    if several and longest["date"].nunique() >= _FEWEST_DATES:
        plots.append(_fan(longest, f"Horizon {longest['horizon'].iloc[0]}"))
    return Figure(name, case.caption("forecasts and outcomes, by target date."), plots, 1, 2.0)


def line_charts(case: CaseRows, name: str) -> Figure:
    scored = case.shown.dropna(subset="observed")
    if scored.empty:
        return _revisions(case, name)
    fitted = next((c for f, c in cells_by_family(case.cells) if f.fits_lines), case.cells[:0])
    lines, curves = [], []
    for horizon, level in _telling_cells(scored, fitted):
        rows = scored[(scored["horizon"] == horizon) & (scored["level"] == level)]
        where = f"Horizon {horizon:g}"
        if len(rows) < _FEWEST_DATES:
            rows, where = scored[scored["level"] == level], "All horizons"
        where += f", level {percent(level)}" * case.has_quantiles
        x, y = rows["forecast"].to_numpy(), rows["observed"].to_numpy()
        marks: list[Mark] = [
            Points(x, y, "Outcome", "grey", size=_dot(len(x))),
            Guide(label="Calibrated"),
        ]
        ends = np.array([x.min(), x.max()])
        fits = _line(fitted, horizon, level) if case.has_quantiles else _least_squares(x, y)
        for intercept, slope in fits:
            marks.append(Line(ends, intercept + slope * ends, "Mincer-Zarnowitz line", 1))
        lines.append(Plot(marks, where, "Forecast", "Outcome"))
        if case.has_quantiles:
            curve = reliability_curve(x, y, level)
            steps = Line(curve["forecast"], curve["recalibrated"], "Reliability curve", 0)
            marks = [Guide(label="Calibrated"), steps]
            span = _span(curve[["forecast", "recalibrated"]].to_numpy())
            curves.append(
                Plot(marks, "Reliability", "Forecast", "Quantile of outcomes", span, span)
            )
    caption = "outcomes against forecasts. "
    if curves:
        caption += "The reliability curve is the best rising fit of the outcomes' quantile. "
    caption += "Lines near the diagonal mean calibrated forecasts."
    if case.has_quantiles and fitted.empty:
        caption += " No Mincer-Zarnowitz line was fitted."
    return Figure(name, case.caption(caption), [*lines, *curves], max(2, len(lines)), 2.1)


def _fan(rows: pd.DataFrame, heading: str) -> Plot:
    outcomes = rows.groupby("date")["observed"].first()
    wide = _with_gaps(rows.pivot(index="date", columns="level", values="forecast"))
    levels = list(wide.columns)
    paired = [level for level in levels if level < 0.5 and round(1 - level, 9) in levels]
    marks: list[Mark] = []
    usual = {min(paired, key=lambda low: abs(low - aim)) for aim in (0, 0.1, 0.25) if paired}
    for place, low in enumerate(sorted(usual)):
        label, high = f"{percent(1 - 2 * low)} interval", round(1 - low, 9)
        marks.append(Band(wide.index, wide[low], wide[high], label, 0, 0.16 + 0.12 * place))
    marks.append(Points(outcomes.index, outcomes, "Outcome", "black", size=_dot(len(outcomes))))
    lone = [level for level in levels if min(level, round(1 - level, 9)) not in paired]
    for colour, level in zip((0, 2, 4), _spread(lone, 3), strict=False):
        label = (
            f"{percent(level)} quantile" if rows["kind"].iloc[0] == Kind.QUANTILE else "Forecast"
        )
        marks.append(Line(wide.index, wide[level], label, colour, width=0.8))
    if not paired and (tail := max(levels, key=lambda x: abs(x - 0.5))) != 0.5:
        beyond = outcomes[(outcomes - wide[tail].reindex(outcomes.index)) * (tail - 0.5) > 0]
        label = f"Beyond the {percent(tail)} quantile"
        marks.append(Points(beyond.index, beyond, label, 1, "x", 12))
    drawn = [m for m in marks if not isinstance(m, Points) or outcomes.notna().any()]
    return Plot(drawn, heading)


def _with_gaps(wide: pd.DataFrame) -> pd.DataFrame:
    """An empty row in each long gap, such as a summer without forecasts, breaks the lines."""
    steps = wide.index[1:] - wide.index[:-1]
    if not len(steps):
        return wide
    usual = steps.sort_values()[len(steps) // 2]
    return wide.reindex(wide.index.union(wide.index[:-1][steps > 6 * usual] + usual))


def _telling_cells(scored: pd.DataFrame, fitted: pd.DataFrame) -> list[tuple[int, float]]:
    """Up to three: the worst, and others from across the levels or else the horizons."""
    cells = sorted(set(zip(scored["horizon"], scored["level"], strict=True)))
    cells = [cell for cell in cells if cell[0] >= 0] or cells
    worst = cells[0]
    if len(fitted):
        ahead = fitted[fitted["horizon"] >= min(0, fitted["horizon"].max())]
        row = ahead.sort_values(["adjusted_pvalue", "contribution"], ascending=[True, False])
        worst = (row["horizon"].iloc[0], row["level"].iloc[0])
    beside = [cell for cell in cells if cell[0] == worst[0]]
    chosen = _spread(beside if len(beside) > 1 else cells, 3)
    if worst not in chosen:
        chosen[len(chosen) // 2] = worst
    return sorted(chosen)


def _line(fitted: pd.DataFrame, horizon: int, level: float) -> list[np.ndarray]:
    """No or one pair of intercept and slope."""
    if fitted.empty:
        return []
    own = fitted[(fitted["horizon"] == horizon) & (fitted["level"] == level)]
    return list(own[["intercept", "slope"]].to_numpy())


def _least_squares(x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
    return [np.polyfit(x, y, 1)[::-1]] if len(x) > 2 and np.ptp(x) > 1e-9 * abs(x[0]) else []


def _revisions(case: CaseRows, name: str) -> Figure:
    wide = case.shown.pivot_table(index="date", columns="horizon", values="forecast")
    first, *later = [h for h in wide if h >= 0] if (wide.columns >= 0).sum() > 1 else list(wide)
    plots = [
        Plot(
            [Points(wide[h], wide[first], colour="grey"), Guide()],
            xlabel=f"Forecast at horizon {h}",
            ylabel=f"Forecast at horizon {first}",
        )
        for h in _spread(later or [first], 3)
    ]
    caption = "with no outcomes, the latest forecasts against earlier ones of the same date."
    return Figure(name, case.caption(caption), plots, 3, 2.1)


def _spread(items: list[T], count: int) -> list[T]:
    """So many of them, from the first to the last."""
    if len(items) <= count:
        return list(items)
    return [items[round(place)] for place in np.linspace(0, len(items) - 1, count)]


def _span(values: np.ndarray) -> tuple[float, float]:
    """Limits for both axes, so that the diagonal runs from corner to corner."""
    margin = 0.04 * (np.ptp(values) or abs(values.max()) or 1)
    return float(values.min() - margin), float(values.max() + margin)


def _dot(points: int) -> float:
    return 9 if points < 300 else 3
