"""How a family shows its results, and the plots that serve any family."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Generic

import numpy as np
import pandas as pd

from forecheck.core.presentation import Bars, Guide, HeatMap, Line, Mark, Plot, Points, Table
from forecheck.core.result import Result
from forecheck.families.family import R
from forecheck.families.registry import FOLDERS, all_families
from forecheck.families.wording import percent

Formats = Mapping[str, tuple[str, Callable[[Any], str]]]  # a column's heading and its format
Steps = tuple[float, float, float, float]
HIT_RATE_TITLE, HIT_RATE_STEPS = "Hit rate less level (+: too high)", (1.0, 4.0, 10.0, 20.0)
_MOST_ESTIMATES = 24


def usual_plots(result: Result) -> list[Plot]:
    """Where the cells reject, if they have horizons, and how far out the statistic lies."""
    cells = result.cells
    if len(cells) > 1 and {"horizon", "pvalue"} <= set(cells):
        return [pvalue_map(cells), *null_plot(result)]
    if plots := null_plot(result):
        return plots
    return [Plot([HeatMap(pd.DataFrame({"p-value": [result.pvalue]}, [result.test]), "", True)])]


@dataclass(frozen=True)
class Display(Generic[R]):
    """The `DISPLAY` of a family's display.py. The file, and each of these, may be left out.

    plots(result): what `result.plot()` draws.
    The others are for a check's reports, and take the cells that it has stored:
    heat_maps(cells, leads): of one model and series. It `leads` if no other family has drawn one.
        Without this, the cells' p-values go into a map by horizon that such families share.
    columns(cells): text for the table of each horizon and level, with the index of `cells`.
    table(cells): a table of its own.
    leaderboard(cells): a table with a row for each model, which leads a check.
    curves(cells, curves): the plots of one result that has `curves`.
    """

    plots: Callable[[R], list[Plot]] = usual_plots
    heat_maps: Callable[[pd.DataFrame, bool], list[Plot]] | None = None
    columns: Callable[[pd.DataFrame], Table] | None = None
    table: Callable[[pd.DataFrame], Table] | None = None
    leaderboard: Callable[[pd.DataFrame], Table] | None = None
    curves: Callable[[pd.DataFrame, pd.DataFrame], list[Plot]] | None = None


def display_of(test: str) -> Display:
    for family in all_families():
        if test == family.name or test in family.also_shows:
            module = "forecheck.families.*.display".replace("*", FOLDERS[family.name])
            if find_spec(module):
                return import_module(module).DISPLAY
    return Display()


def formatted(cells: pd.DataFrame, formats: Formats) -> pd.DataFrame:
    texts = {name: cells[key].map(show, "ignore") for key, (name, show) in formats.items()}
    return pd.DataFrame(texts)


def cell_map(
    cells: pd.DataFrame,
    values: pd.Series,
    title: str,
    unit: str = "",
    steps: Steps | None = None,
    *,
    pvalues: bool = False,
) -> Plot:
    """Horizons by levels, or by series for means. Several models or series add rows."""
    by_level = "level" in cells and cells["level"].notna().any()
    several = [name for name in ("model", "series") if name in cells and cells[name].nunique() > 1]
    rows = [*(cells[name] for name in several if by_level or name == "model"), cells["horizon"]]
    rows[-1] = rows[-1].astype("Int64")  # stacked with other tests' cells, they may be floats
    across = cells["level" if by_level else "series"]
    grid = values.groupby([*rows, across], dropna=False).first().unstack()
    if by_level:
        grid = grid.rename(columns=level_label)
    elif "series" not in several:
        grid.columns = pd.Index([""])
    ylabel = ", ".join(str(row.name) for row in rows).capitalize()
    return Plot([HeatMap(grid, unit, pvalues, steps)], title, "Level" * bool(by_level), ylabel)


def level_label(level: float) -> str:
    return "point" if np.isnan(level) else percent(level)


def pvalue_map(cells: pd.DataFrame, title: str = "") -> Plot:
    column = "adjusted_pvalue" if "adjusted_pvalue" in cells else "pvalue"
    words = "adjusted p-values" if column == "adjusted_pvalue" else "each cell's p-value"
    heading = f"{title}: {words}" if title else words.capitalize()
    return cell_map(cells, cells[column], heading, pvalues=True)


def null_plot(result: Result) -> list[Plot]:
    """The statistic among its draws, or else beside its critical values. With neither, none."""
    marks: list[Mark]
    if result.draws is not None:
        # A few wild draws must not squeeze the others into one bar.
        top = max(np.quantile(result.draws, 0.995), min(result.statistic, result.draws.max()))
        counts, edges = np.histogram(result.draws[result.draws <= top], 30)
        shares = counts / len(result.draws)
        marks = [Bars((edges[1:] + edges[:-1]) / 2, shares, "Draws under the null", "grey")]
        marks.append(Line([result.statistic] * 2, [0, shares.max()], "Statistic", 1))
        return [Plot(marks, "The statistic under the null", "Statistic", "Share of draws")]
    if not result.critical_values:
        return []
    sizes = [percent(1 - confidence) for confidence in result.critical_values]
    marks = [Bars(sizes, list(result.critical_values.values()), "Critical value", "grey")]
    marks.append(Guide(y=abs(result.statistic), label="Size of the statistic"))
    return [Plot(marks, "The statistic and its critical values", "Significance level")]


def estimates_plot(cells: pd.DataFrame, value: str, error: str, title: str, null: Guide) -> Plot:
    """An estimate for each series and horizon, with its 95% interval if there is an `error`."""
    cells = cells.dropna(subset=value)
    if len(cells) > _MOST_ESTIMATES:
        cells = cells.sort_values("pvalue").head(_MOST_ESTIMATES).sort_index()
        title += f": the {_MOST_ESTIMATES} worst cells"
    names, xlabel = cells["horizon"].astype(str), "Horizon"
    if cells["series"].nunique() > 1:
        names, xlabel = cells["series"] + ", " + names, "Series, horizon"
    marks: list[Mark] = [Points(names, cells[value], "Estimate", 0, size=24), null]
    if error:
        marks += [
            Line([name] * 2, [centre - reach, centre + reach], "95% interval", 0)
            for name, centre, reach in zip(names, cells[value], 1.96 * cells[error], strict=True)
        ]
    return Plot(marks, title, xlabel, xlim=(-0.5, len(cells) - 0.5))
