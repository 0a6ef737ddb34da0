"""The main figures of any model and series of a large file, from arrays that all of them share.

They stand in for those of charts.py, which take too long for thousands of series.
"""

import numpy as np
import pandas as pd

from forecheck.checking.charts import shown_rows
from forecheck.checking.record import CASE, Record, cells_by_family
from forecheck.core.forecasts import Kind
from forecheck.core.presentation import Band, Figure, HeatMap, Line, Mark, Plot, Points
from forecheck.core.timeline import Case
from forecheck.families.display import HIT_RATE_STEPS, HIT_RATE_TITLE, level_label
from forecheck.families.wording import percent

_LATEST_DATES = 400


class Sketches:
    def __init__(self, record: Record, table: pd.DataFrame) -> None:
        """`table` has the rows with a forecast."""
        rows = shown_rows(table)
        self._rows = rows.groupby(CASE, sort=False).indices
        self._date, self._horizon, self._level, self._forecast, self._observed = (
            rows[name].to_numpy() for name in ("date", "horizon", "level", "forecast", "observed")
        )
        self._is_quantile = (rows["kind"] == Kind.QUANTILE).to_numpy()
        cells = record.only(record.case_tests[~record.case_tests["backcasts"]]).cells
        headline = next((own for family, own in cells_by_family(cells) if family.headline), None)
        self._cells = {}
        if headline is not None:
            headline = headline.dropna(subset="horizon")
            self._cells = headline.groupby(CASE, sort=False).indices
            # The series with most parts gives their order, which one that lacks a part would upset.
            fullest = headline["part"].iloc[max(self._cells.values(), key=len, default=[])]
            self._parts = list(dict.fromkeys([*fullest, *headline["part"].unique()]))
            self._part = pd.Index(self._parts).get_indexer(pd.Index(headline["part"]))
            self._cell_horizon = headline["horizon"].to_numpy(int)
            self._pvalue = headline["pvalue"].to_numpy(float)
        self._axes: dict[tuple[object, ...], pd.Index] = {}

    def figures(self, case: Case) -> list[Figure]:
        rows, maps = self._rows[case], []
        if case in self._cells:
            maps.append(self._pvalue_map(self._cells[case]))
        scored = rows[~np.isnan(self._observed[rows])]
        if len(scored) and self._is_quantile[rows[0]]:
            maps.append(self._hit_map(scored))
        where = Figure("heat_map", "Each cell alone, not allowing for the others.", maps, 2)
        return [*[where] * bool(maps), self._fan(rows)]

    def _pvalue_map(self, cells: np.ndarray) -> Plot:
        horizons, row = np.unique(self._cell_horizon[cells], return_inverse=True)
        parts, column = np.unique(self._part[cells], return_inverse=True)
        grid = np.full((len(horizons), len(parts)), np.nan)
        np.fmin.at(grid, (row, column), self._pvalue[cells])
        values = self._grid(grid, horizons, [self._parts[part] for part in parts.tolist()])
        return Plot([HeatMap(values, "", True)], "The headline test's p-values", "", "Horizon")

    def _hit_map(self, rows: np.ndarray) -> Plot:
        horizons, row = np.unique(self._horizon[rows], return_inverse=True)
        levels, column = np.unique(self._level[rows], return_inverse=True)
        errors, cell = self._observed[rows] - self._forecast[rows], row * len(levels) + column
        dates, below, not_above = (
            np.bincount(cell, counts, len(horizons) * len(levels)).reshape(len(horizons), -1)
            for counts in (None, errors < 0, errors <= 0)
        )
        # As in the backtests, so many ties count as hits as bring the rate nearest to the level.
        hits = np.clip(np.round(dates * levels), below, not_above)
        excess = 100 * (hits / np.where(dates, dates, np.nan) - levels)
        values = self._grid(excess, horizons, list(map(level_label, levels.tolist())))
        mark = HeatMap(values, "Percentage points", steps=HIT_RATE_STEPS)
        return Plot([mark], HIT_RATE_TITLE, "Level", "Horizon")

    def _grid(self, values: np.ndarray, horizons: np.ndarray, names: list[str]) -> pd.DataFrame:
        keys = tuple(horizons.tolist()), tuple(names)
        for key in keys:
            if key not in self._axes:
                self._axes[key] = pd.Index(key, dtype=object)
        return pd.DataFrame(values, self._axes[keys[0]], self._axes[keys[1]], copy=False)

    def _fan(self, rows: np.ndarray) -> Figure:
        horizons = self._horizon[rows]
        nearest = horizons[horizons >= min(0, horizons.max())].min()
        rows = rows[horizons == nearest]
        dates, at = np.unique(self._date[rows], return_inverse=True)
        levels, line = np.unique(self._level[rows], return_inverse=True)
        lines = np.full((len(levels) + 1, len(dates)), np.nan)
        lines[line, at], lines[-1, at] = self._forecast[rows], self._observed[rows]
        which = f"the latest {_LATEST_DATES} target dates" if len(dates) > _LATEST_DATES else ""
        dates, lines = dates[-_LATEST_DATES:], lines[:, -_LATEST_DATES:]
        low, middle, high = (int(np.abs(levels - aim).argmin()) for aim in (0.1, 0.5, 0.9))
        marks: list[Mark] = []
        if low < high:
            label = f"{percent(levels[low])} to {percent(levels[high])} quantile"
            marks.append(Band(dates, lines[low], lines[high], label, 0, 0.22))
        if low == high or low < middle < high:
            label = f"{percent(levels[middle])} quantile"
            label = label if self._is_quantile[rows[0]] else "Forecast"
            marks.append(Line(dates, lines[middle], label, 0, width=1))
        if not np.isnan(lines[-1]).all():
            marks.append(Points(dates, lines[-1], "Outcome", "black", size=9))
        caption = f"Forecasts at horizon {nearest} and outcomes, by {which or 'target date'}."
        return Figure("fans", caption, [Plot(marks)])
