"""Each model's coverage given the origin, and how each rival fares against the benchmark."""

import pandas as pd

from forecheck.core.presentation import Guide, Line, Plot, Table
from forecheck.core.result import show_pvalue
from forecheck.families.coverage.comparisons import show_interval
from forecheck.families.coverage.result import CoverageResult
from forecheck.families.display import Display, Formats, formatted, null_plot
from forecheck.families.wording import number

_PLACE = ["series", "horizon", "lower", "upper"]
_MOST_ROWS = 30
_FORMATS: Formats = {
    "nobs": ("Dates", "{:,.0f}".format),
    "statistic": ("Statistic", number),
    "pvalue": ("p-value", show_pvalue),
    "better": ("Covers better", str),
}


def _plots(result: CoverageResult) -> list[Plot]:
    """The curves of the comparison in which a rival is furthest ahead."""
    top, curves = result.cells.loc[result.cells["statistic"].idxmax()], result.curves
    curves = curves[(curves[_PLACE] == top[_PLACE]).all(axis=1)]
    nominal = Guide(y=top["upper"] - top["lower"], label="Nominal coverage")
    title = f"{top['series']}: " * (result.cells["series"].nunique() > 1)
    title += f"Horizon {top['horizon']}, {show_interval(top['lower'], top['upper'])}"
    plots = []
    for variable, rows in curves.groupby("variable", sort=False):
        # The first line is wider, so that it still shows where the rival has the same hits.
        lines = [
            Line(own["value"], own["coverage"], model, colour, width=width)
            for model, colour, width in ((result.model, 0, 2.4), (top["rival"], 2, 1.1))
            for own in [rows[rows["model"] == model]]
        ]
        plots.append(Plot([*lines, nominal], title, f"{variable}, at the origin", "Coverage"))
    return [*plots, *null_plot(result)]


def _table(cells: pd.DataFrame) -> Table:
    shown = cells.sort_values("statistic", ascending=False, kind="stable").head(_MOST_ROWS)
    body = formatted(shown, _FORMATS).astype(object).fillna("neither")
    places = {
        "Rival": shown["rival"],
        **({"Series": shown["series"]} if cells["series"].nunique() > 1 else {}),
        "Horizon": shown["horizon"].astype(int),
        "Of": list(map(show_interval, shown["lower"], shown["upper"])),
    }
    note = "Above zero, the rival covers better than the benchmark. Each p-value is its row's own."
    if len(shown) < len(cells):
        note += f" These are the first {len(shown)} of {len(cells):,} rows."
    body = body.assign(**places).set_index(list(places))
    return Table("rivals", "Each rival against the benchmark, best first", body, note)


DISPLAY = Display(_plots, table=_table)
