"""What stands above the verdict: what was tested, what was assumed, and what speaks against it."""

import numpy as np
import pandas as pd

from forecheck.core.contents import what_is_tested
from forecheck.core.forecasts import Forecasts
from forecheck.core.notes import TESTED, Note, as_notes
from forecheck.core.phrases import some
from forecheck.families.wording import percent


def preface(forecasts: Forecasts, table: pd.DataFrame, verb: str = "Tested") -> list[Note]:
    """`table` has the timed rows."""
    notes = as_notes(forecasts.notes)
    tested = next((note for note in notes if note.code == TESTED), None) or what_is_tested(
        forecasts
    )
    lines = [Note(f"{verb}: {tested}", TESTED)]
    if assumed := [note for note in notes if note.severity == "assumption"]:
        lines.append(Note(" ".join(["Assumed:", *assumed]), "assumed"))
    lines += [Note(f"Warning: {n.sentence}", n.code) for n in notes if n.severity == "warning"]
    if all(note.code != "positive_var" for note in notes):
        scored = table.dropna(subset=["level", "observed"])
        if text := _opposite_sign(scored, len(forecasts.models) > 1):
            lines.append(Note(f"Warning: {text}", "opposite_sign"))
    return lines


def other_notes(forecasts: Forecasts) -> list[Note]:
    notes = as_notes(forecasts.notes)
    return [n for n in notes if n.severity not in ("assumption", "warning") and n.code != TESTED]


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
        f"The forecasts{models} seem to have the opposite sign: "
        f"{percent(found['beyond'].iloc[0])} of outcomes lie beyond the {percent(level)} quantile. "
        "If they are Value-at-Risk, negate them, or read them with --value-at-risk."
    )
