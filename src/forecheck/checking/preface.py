"""What stands above the verdict: what was tested, what was assumed, and what speaks against it."""

import numpy as np
import pandas as pd

from forecheck.core.contents import what_is_tested
from forecheck.core.forecasts import Forecasts
from forecheck.core.histories import cell_starts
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
    warned = any(note.code == "positive_var" for note in notes)
    if not warned and (text := _opposite_sign(table, len(forecasts.models) > 1)):
        lines.append(Note(f"Warning: {text}", "opposite_sign"))
    return lines


def other_notes(forecasts: Forecasts) -> list[Note]:
    notes = as_notes(forecasts.notes)
    return [n for n in notes if n.severity not in ("assumption", "warning") and n.code != TESTED]


def _opposite_sign(table: pd.DataFrame, whose: bool) -> str:
    """Value-at-Risk is often reported as a positive loss, beside returns."""
    in_tail = ((table["level"] - 0.5).abs() >= 0.4 - 1e-9) & table["observed"].notna()
    wrong = in_tail & ((table["level"] - 0.5) * table["forecast"] < 0)
    cells = cell_starts(table)
    wrongs, counts = (np.add.reduceat(r.to_numpy(), cells, dtype=int) for r in (wrong, in_tail))
    if not (wrongs > 0.9 * counts).any():  # which is quick to see
        return ""
    tails = table[in_tail]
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
