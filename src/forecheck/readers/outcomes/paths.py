"""Transforming forecasts of levels, from what was known when they were made."""

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Kind
from forecheck.core.phrases import counted
from forecheck.core.timeline import settle
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.long_form import series_names
from forecheck.readers.options import hint
from forecheck.readers.outcomes.outcomes import Outcomes
from forecheck.readers.outcomes.transforms import Transform
from forecheck.readers.time.timing import Timing


def transform_forecasts(
    rows: pd.DataFrame,
    series: pd.DataFrame,
    outcomes: Outcomes | None,
    transform: Transform,
    timing: Timing,
    table: CellTable,
    revised: bool,
) -> pd.DataFrame:
    """Growth along each path of forecasts, which starts from the data known at its origin."""
    calendar, means = timing.calendar, rows["kind"] == Kind.MEAN
    base = values = rows["forecast"].to_numpy()
    if not transform.pointwise:
        lag = transform.lag(calendar)
        path = rows[["model", "series", "horizon"]].assign(
            period=calendar.number(pd.Index(rows["date"]))
        )
        earlier = path.assign(horizon=path["horizon"] - lag, period=path["period"] - lag)
        points = path.assign(base=values)[means].drop_duplicates(list(path))
        base = earlier.merge(points, how="left")["base"].to_numpy()
        if (~means & (earlier["horizon"] > 0)).any():
            raise ForecheckError(
                f"The {transform.name} of quantiles or draws needs a base that was known at "
                "the origin. For the outcomes alone, use "
                f"{hint('outcome_transform', transform.name)}.",
                option="transform",
            )
        base = np.where(means, base, np.nan)
        if outcomes:
            named = rows.assign(name=rows["series"].map(series_names(series)))
            base = np.where(np.isnan(base), _known(named, outcomes, lag, timing, revised), base)
    rows = rows.assign(forecast=transform.apply(values, base, calendar))
    if (lost := np.isnan(base)).all():
        raise ForecheckError(
            f"{table.name}: no forecast has a base for its {transform.name}.", option="transform"
        )
    if lost.any():
        table.notes.add(
            f"Left out {counted(lost.sum(), 'forecast')} whose base is neither on the same path "
            "nor in the data known at the origin.",
            "no_base",
        )
    return rows[~lost]


def _known(
    rows: pd.DataFrame, outcomes: Outcomes, lag: int, timing: Timing, revised: bool
) -> np.ndarray:
    """The outcome `lag` periods before each target, as the forecaster saw it."""
    keys, values = outcomes.keys(rows), outcomes.values
    keys["period"] -= lag
    if "vintage" in values and values["vintage"].nunique() > 1 and "made" in rows:
        made = (
            keys[["series"]].assign(made=rows["made"].to_numpy()).reset_index().sort_values("made")
        )
        vintages = values[["series", "vintage"]].drop_duplicates().sort_values("vintage")
        current = pd.merge_asof(made, vintages, left_on="made", right_on="vintage", by="series")
        keys["vintage"] = current.set_index("index")["vintage"]
        return keys.merge(values, how="left")["value"].to_numpy()
    if revised or "vintage" in values:  # A level of today's vintage is no base for an old forecast.
        return np.full(len(rows), np.nan)
    observed = outcomes.keys(rows).merge(values, how="left")["value"].to_numpy()
    ordered = rows.assign(series=rows["name"], observed=observed).reset_index(drop=True)
    ordered = ordered.sort_values(["model", "series"])
    steps = pd.Series(settle(ordered, timing.frequency, timing.saved).steps, ordered.index)
    return keys.merge(values, how="left")["value"].where(steps <= lag).to_numpy()
