"""Forecasts that lie on one side of their outcomes: quantiles, or VaR with its sign turned."""

import re

import numpy as np
import pandas as pd

from forecheck.core.forecasts import Kind
from forecheck.core.frames import rows_where
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import Answer, listing, quote
from forecheck.readers.options import advice
from forecheck.readers.parsing.value_columns import VAR

FEWEST = 20  # outcomes, for any share of them to say something
_LOSS = re.compile(r"^(?!.*(profit|gain)).*loss", re.IGNORECASE)
_USUAL_TAILS = (0.1, 0.05, 0.025, 0.01)


def doubt_tails(rows: pd.DataFrame, table: CellTable, layout: Layout) -> None:
    scored = rows_where(rows[["model", "level", "forecast", "observed"]], rows["forecast"].notna())
    if scored["observed"].count():
        scored = rows_where(scored, scored["observed"].notna())
    signs = pd.DataFrame(
        {
            "below": scored["observed"] < scored["forecast"],
            "above": scored["observed"] > scored["forecast"],
            "positive": scored["forecast"] > 0,
            "falls": scored["observed"] < 0,
        }
    )
    shares = _shares(signs, scored)
    shares["signed"] = shares["falls"].between(0.2, 0.8) & (shares["count"] >= FEWEST)
    options = table.options
    of_losses = options["outcome_transform"] == "negate" or _LOSS.search(
        layout.roles.get("observed", "")
    )
    if options["value_at_risk"] is None and not of_losses:
        _doubt_sign(shares[shares["level"] > 0], table, layout)
    # Rare counts lie below their mean by right.
    points = layout.homemade and (rows["kind"] == Kind.MEAN).all() and options["wide"] != "model"
    if points and scored["observed"].nunique() > FEWEST:
        _doubt_points(shares, scored, table, layout)


def _shares(signs: pd.DataFrame, scored: pd.DataFrame) -> pd.DataFrame:
    """Of each sign, by model and level. Grouping with pandas is slow on millions of rows."""
    model, models = pd.factorize(scored["model"])
    level, levels = pd.factorize(scored["level"].fillna(0))
    group, pairs = pd.factorize(model * len(levels) + level)
    count = np.bincount(group)
    shares = {name: np.bincount(group, signs[name]) / count for name in signs}
    keys = {"model": models[pairs // len(levels)], "level": levels[pairs % len(levels)]}
    return pd.DataFrame({**keys, **shares, "count": count})


def _doubt_sign(shares: pd.DataFrame, table: CellTable, layout: Layout) -> None:
    upper_only = shares.groupby("model")["level"].transform("min") >= 0.8
    loss, signed = shares["positive"] > 0.98, shares["signed"]
    named = any(VAR.search(value.name) and (value.level or 0) > 0.5 for value in layout.values)
    unknown = ((shares["count"] < FEWEST) | (shares["below"] + shares["above"] == 0)).all()
    answer = {"value_at_risk": True}
    if (
        signed & loss & (upper_only | ((shares["level"] <= 0.2) & (shares["below"] > 0.7)))
    ).any() or (named and unknown and loss.all()):
        seen = "the forecasts are all positive, and were read as quantiles of the outcome itself"
    elif (signed & upper_only & (shares["positive"] < 0.02) & (shares["below"] < 0.3)).any():
        seen = "the forecasts are upper quantiles, and yet negative and below most outcomes"
    else:
        return
    table.notes.warn(
        f"{seen}. If they are Value-at-Risk and the outcomes are returns or profits, set "
        f"{advice(answer)}; if the reading is right, --no-value-at-risk.",
        "positive_var",
        answer,
    )


def _doubt_points(
    shares: pd.DataFrame, scored: pd.DataFrame, table: CellTable, layout: Layout
) -> None:
    loss = shares["signed"] & (shares["positive"] > 0.98) & (shares["below"] > 0.75)
    sided = shares[loss | (shares[["below", "above"]].max(axis=1) > 0.88)]
    ordered, rising = table.notes.has("ordered_columns"), np.sort(shares["below"])
    bracket = ordered and (len(sided) == 1 or (abs(rising + rising[::-1] - 1) < 0.2).all())
    if sided.empty or table.notes.has("like_spread") or (bracket and not loss.any()):
        return  # Another warning has a better account of it.
    first = sided.iloc[0]
    alike = sided[(sided["below"] > 0.5) == (first["below"] > 0.5)]
    below, answer = alike["below"].median(), Answer()
    beside = ""
    if (len(alike) < len(shares) or ordered) and "model" not in layout.roles:
        beyond = alike[1:] if ordered else alike[:0]
        alike = alike.drop(beyond.index)
        below, models = alike["below"].median(), set(alike["model"])
        answer["columns"] = {
            "forecast": [v.name for v in layout.values if (v.model or "forecast") in models]
        }
        further = (beyond["below"] - 0.5).abs() > abs(below - 0.5)
        if len(beyond) == 1 and further.all():
            answer["columns"]["shortfall"] = name = beyond["model"].iloc[0]
            beside = f" and {quote(name)} is their expected shortfall"
    which = f"the forecasts of {listing(alike['model'], 3)}" if len(shares) > 1 else "these"
    seen = f"{which} were read as point forecasts, but {below:.1%} of outcomes lie below them."
    if loss[first.name] and table.options["value_at_risk"] is not False:
        answer |= {"value_at_risk": True, "level": 0.99}
        what = "Value-at-Risk, written as a positive loss"
    else:
        tail = next((t for t in _USUAL_TAILS if t <= 1.25 * min(below, 1 - below)), 0.01)
        answer["level"], what = tail if below < 0.5 else 1 - tail, "quantiles"
    table.notes.warn(
        f"{seen} If they are {what}{beside}, give the level that they were made for, and not one "
        f"that fits, as with {advice(answer)}.",
        "like_quantiles",
        answer,
        first=True,
    )
