"""Warnings about forecasts that no test words for itself."""

import numpy as np
import pandas as pd

from forecheck.checking.skips import place
from forecheck.core.forecasts import CELL, Kind
from forecheck.core.notes import Note, warning
from forecheck.core.phrases import counted, some
from forecheck.families.family import MIN_DATES
from forecheck.families.wording import level_words, percent

_FEWEST_EXCEPTIONS = 5


def cautions(table: pd.DataFrame, *, rejected: bool = False, pooled: bool = False) -> list[Note]:
    """Of timed rows, in their order. Their verdict was `rejected`, or rests on `pooled` tests."""
    quantiles, means = (table[table["kind"] == kind] for kind in (Kind.QUANTILE, Kind.MEAN))
    scored, whose = quantiles.dropna(subset="observed"), table["model"].nunique() > 1
    found = {"one_sided": "" if rejected else _one_sided(means.dropna(subset="observed"))}
    if len(quantiles):
        found["opposite_sign"] = _opposite_sign(scored, whose)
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
    targets = quantiles.groupby(["model", "series", "horizon", "date"], sort=False)
    falls = targets["forecast"].diff() < -1e-9 * quantiles["forecast"].abs()
    if not falls.any():
        return ""
    crossed = targets.ngroup()[falls].nunique()
    models = f" of {some(quantiles['model'][falls].unique())}" if whose else ""
    return (
        f"quantiles{models} cross: in {crossed:,} of {counted(targets.ngroups, 'forecast')}, a "
        "higher level has a lower value. They are tested as given. Sorting never raises their loss."
    )


def _opposite_sign(scored: pd.DataFrame, whose: bool) -> str:
    """Value-at-Risk is often reported as a positive loss, beside returns."""
    tails = scored[(scored["level"] - 0.5).abs() >= 0.4 - 1e-9]
    side = np.sign(tails["level"] - 0.5)
    shares = pd.DataFrame(
        {
            "beyond": side * tails["observed"] > side * tails["forecast"],
            "beyond_if_negated": side * tails["observed"] > -side * tails["forecast"],
            "negative": tails["observed"] < 0,
            "wrong_side": side * tails["forecast"] < 0,
        }
    )
    rates = shares.groupby([tails["model"], tails["series"], tails["level"]], sort=False).mean()
    found = rates.query("beyond > 0.7 and beyond_if_negated < 0.3 and wrong_side > 0.9")
    found = found[found["negative"].between(0.1, 0.9)]  # as returns are
    if found.empty:
        return ""
    level = found.index[0][2]
    models = f" of {some(found.index.unique('model'))}" if whose else ""
    return (
        f"the forecasts{models} seem to have the opposite sign: "
        f"{percent(found['beyond'].iloc[0])} of outcomes lie beyond the {percent(level)} quantile. "
        "A Value-at-Risk stated as a positive loss is the upper quantile of minus the return. "
        f"Negate the forecasts or, if they are losses, use --outcome-transform negate with the "
        f"level {max(level, 1 - level):g}."
    )
