"""Lists, shares and cells in plain words. The families import this, so it stays light."""

from collections.abc import Iterable
from typing import Any

from forecheck.core.phrases import some


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def horizon_words(horizons: Iterable[Any]) -> str:
    """`horizons 1 to 4 and 8`."""
    ordered = sorted(set(map(int, horizons)))
    runs: list[list[int]] = []
    for horizon in ordered:
        if runs and horizon == runs[-1][-1] + 1:
            runs[-1].append(horizon)
        else:
            runs.append([horizon])
    words = [word for run in runs for word in ([f"{run[0]} to {run[-1]}"] if run[2:] else run)]
    return f"horizon{'s' * (len(ordered) > 1)} {some(words, 6)}"


def level_words(levels: Iterable[float]) -> str:
    ordered = sorted(set(levels))
    if len(ordered) > 5:
        return f"{len(ordered)} levels from {percent(ordered[0])} to {percent(ordered[-1])}"
    return f"level{'s' * (len(ordered) > 1)} {some(map(percent, ordered))}"


def cell_words(failed: Any, cells: Any) -> str:
    """Where the `failed` rows of the frame `cells` lie."""
    place = f"{horizon_words(failed['horizon'])}, {level_words(failed['level'])}"
    if len(cells) == 1:
        return place
    return f"{len(failed)} of {len(cells)} cells ({place})"


def line_words(intercept: float, slope: float) -> str:
    return f"{intercept:.4g} {'-' if slope < 0 else '+'} {abs(slope):.3g} x forecast"
