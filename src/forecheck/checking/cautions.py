"""Warnings about forecasts that no test words for itself."""

import numpy as np
import pandas as pd

from forecheck.checking.skips import place
from forecheck.core.forecasts import CELL, Kind
from forecheck.core.frames import rows_where
from forecheck.core.histories import cell_starts
from forecheck.core.notes import Note, warning
from forecheck.core.phrases import counted, some
from forecheck.families.family import MIN_DATES
from forecheck.families.wording import level_words, percent

_FEWEST_EXCEPTIONS = 5


def cautions(table: pd.DataFrame, *, rejected: bool = False, pooled: bool = False) -> list[Note]:
    """Of timed rows, in their order. Their verdict was `rejected`, or rests on `pooled` tests."""
    quantiles, means = (
        rows_where(table, table["kind"] == kind) for kind in (Kind.QUANTILE, Kind.MEAN)
    )
    scored, whose = (
        rows_where(quantiles, quantiles["observed"].notna()),
        table["model"].nunique() > 1,
    )
    found = {"one_sided": "" if rejected else _one_sided(means.dropna(subset="observed"))}
    if len(quantiles):
        found["crossing"] = _crossing(quantiles, whose)
        found["thin_levels"] = "" if pooled else _thin_levels(scored)
    return [warning(text, code) for code, text in found.items() if text]


def _one_sided(points: pd.DataFrame) -> str:
    """The headline rejects such a cell, unless its outcomes are constant or overlap heavily."""
    signs = np.sign(points["forecast"] - points["observed"])
    cells = signs.groupby([points[key] for key in ("model", "series", "horizon")], sort=False)
    found = cells.agg(["size", "mean"]).reset_index()
    found = found[(found["size"] >= MIN_DATES) & (found["mean"].abs() == 1)]
    if found.empty:
        return ""
    first = found.iloc[0]
    where = ", ".join(filter(None, [place(first), f"horizon {first['horizon']}"]))
    return (
        f"in {counted(len(found), 'cell')} all errors have one sign, but the sample says too "
        f"little to prove a bias. At {where}, all {first['size']} are too "
        f"{'high' if first['mean'] > 0 else 'low'}."
    )


def _thin_levels(scored: pd.DataFrame) -> str:
    dates = scored.groupby(["model", *CELL], sort=False).size()
    levels = dates.index.get_level_values("level").to_numpy()
    tails = np.minimum(levels, 1 - levels)
    thin = dates.to_numpy() * tails < _FEWEST_EXCEPTIONS - 1e-9
    if not thin.any():
        return ""
    which = level_words(levels[thin])
    if tails[thin].max() > 0.25 and len(set(levels[thin])) > 5:
        which = "most levels"
    elif len(set(levels[thin])) > 5:
        which = f"tails of {percent(tails[thin].max())} or less"
    return (
        f"the sample is too thin for {which}: in {thin.sum():,} of {counted(len(thin), 'cell')}, "
        f"fewer than {_FEWEST_EXCEPTIONS} outcomes are expected beyond the forecast. Tests have "
        "little power there."
    )


def _crossing(quantiles: pd.DataFrame, whose: bool) -> str:
    cells, (date, dates) = cell_starts(quantiles), pd.factorize(quantiles["date"])
    horizons = quantiles.iloc[cells].groupby(["model", "series", "horizon"], sort=False).ngroup()
    targets = np.repeat(horizons.to_numpy() * len(dates), np.diff(cells, append=len(date))) + date
    order = np.argsort(targets, kind="stable")  # which keeps the levels rising
    targets, values = targets[order], quantiles["forecast"].to_numpy()[order]
    same = targets[1:] == targets[:-1]
    falls = same & (np.diff(values) < -1e-9 * np.abs(values[1:]))
    if not falls.any():
        return ""
    crossed, count = len(np.unique(targets[1:][falls])), int((~same).sum()) + 1
    models = f" of {some(quantiles['model'].iloc[order[1:][falls]].unique())}" if whose else ""
    return (
        f"quantiles{models} cross: in {crossed:,} of {counted(count, 'forecast')}, a "
        "higher level has a lower value. They are tested as given. Sorting never raises their loss."
    )
