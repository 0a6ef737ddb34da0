"""The paper's test and ours, in real time and on revised data for the same dates."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from forecheck.core.forecasts import Forecasts
from forecheck.families.autocalibration.function import autocalibration
from forecheck.families.monitor.function import monitor
from forecheck.families.optimality.function import optimality
from forecheck.families.quantile_mz.function import quantile_mz
from forecheck.studies.tables import attempted_rows

_CELL = ["series", "horizon", "level"]


def samples(rows: pd.DataFrame, end: str) -> dict[str, pd.DataFrame]:
    """The hybrid has the paper's dates. The strict sample starts once all horizons are strict."""
    strict = rows[rows["strict"]]
    found = {"hybrid": rows[rows["date"] <= end]}
    if len(strict):
        found["strict"] = strict[strict["date"] >= strict.groupby(_CELL)["date"].min().max()]
    return {
        name: own.dropna(subset="observed") for name, own in sorted(found.items(), reverse=True)
    }


def evaluate(
    rows: pd.DataFrame, *, end: str, release: int, **bootstrap: Any
) -> dict[str, pd.DataFrame]:
    """`strict` and `hybrid` are on first releases. Other variants add what they change."""
    tests, tables = [], {}
    for sample, own in samples(rows, end).items():
        variants = {
            sample: own,
            f"{sample}, release {release}": own.assign(observed=own["later"]),
            f"{sample}, latest release": own.assign(observed=own["latest"]),
            f"{sample}, revised data": own.assign(observed=own["latest"], forecast=own["revised"]),
        }
        for variant, table in variants.items() if len(own) else ():
            for forecasts in _alone_and_jointly(Forecasts(table)):
                chosen: list[partial[Any]] = [
                    partial(quantile_mz, forecasts, **bootstrap),
                    partial(optimality, forecasts),
                ]
                chosen += [partial(autocalibration, forecasts, **bootstrap)] * (variant == sample)
                tests += [attempted_rows(test, "real_time", variant)[1] for test in chosen]
    if len(strict := rows[rows["strict"]]):
        followed, row = attempted_rows(partial(monitor, Forecasts(strict)), "real_time", "strict")
        tests.append(row)
        if followed:
            tables = {"monitor": followed.cells, "evidence": followed.curves}
    return {"tests": pd.concat(tests, ignore_index=True), **tables}


def _alone_and_jointly(forecasts: Forecasts) -> Iterator[Forecasts]:
    if len(forecasts.series) > 1:
        yield forecasts
    for name in forecasts.series:
        yield forecasts.select(series=name)
