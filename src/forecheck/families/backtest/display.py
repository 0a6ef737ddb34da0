"""Hit rates, and the backtests of each horizon and level."""

import pandas as pd

from forecheck.core.presentation import Plot, Table
from forecheck.core.result import Result, show_pvalue
from forecheck.families.display import (
    HIT_RATE_STEPS,
    HIT_RATE_TITLE,
    Display,
    Formats,
    cell_map,
    formatted,
    pvalue_map,
)

_TESTS: Formats = {
    "kupiec_pvalue": ("Kupiec", show_pvalue),
    "christoffersen_pvalue": ("Christoffersen", show_pvalue),
    "dynamic_quantile_pvalue": ("DQ", show_pvalue),
}
_FORMATS: Formats = {
    "nobs": ("Dates", "{:,.0f}".format),
    "hit_rate": ("Hit rate", "{:.1%}".format),
    **_TESTS,
    "traffic_light": ("Basel zone", str),
}


def _plots(result: Result) -> list[Plot]:
    cells = result.cells
    own = [
        cell_map(cells, cells[column], f"{name}: each cell's p-value", pvalues=True)
        for column, (name, _) in _TESTS.items()
        if cells[column].notna().any()
    ]
    return [_hit_rates(cells), *own]


def _heat_maps(cells: pd.DataFrame, leads: bool) -> list[Plot]:
    telling = leads or cells["adjusted_pvalue"].min() <= 0.1
    return [pvalue_map(cells, "Backtests"), _hit_rates(cells)] if telling else [_hit_rates(cells)]


def _hit_rates(cells: pd.DataFrame) -> Plot:
    excess = 100 * (cells["hit_rate"] - cells["level"])
    return cell_map(cells, excess, HIT_RATE_TITLE, "Percentage points", HIT_RATE_STEPS)


def _columns(cells: pd.DataFrame) -> Table:
    zones = cells["traffic_light"].where(cells["traffic_light_valid"].astype(bool))
    note = (
        "The backtests' p-values (DQ: dynamic quantile) are each cell's own. n/a: not valid "
        "there, as the Basel zone is not where forecasts overlap."
    )
    body = formatted(cells.assign(traffic_light=zones), _FORMATS)
    return Table("backtests", "The backtests of each cell", body, note)


DISPLAY = Display(_plots, _heat_maps, _columns)
