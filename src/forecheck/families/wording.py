"""Lists, shares and cells in plain words."""

from collections.abc import Iterable

import pandas as pd

from forecheck.core.phrases import some

NORMAL = 1.96  # standard errors to the end of a 95% interval


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.3g}"


def horizon_words(horizons: Iterable[float]) -> str:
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


def cell_words(failed: pd.DataFrame, cells: pd.DataFrame) -> str:
    """Where the `failed` rows of the frame `cells` lie."""
    place = f"{horizon_words(failed['horizon'])}, {level_words(failed['level'])}"
    if len(cells) == 1:
        return place
    return f"{len(failed)} of {len(cells)} cells ({place})"


def between(low: float, high: float, *, share: bool = False) -> str:
    show = percent if share else number
    return f"(95% interval {show(low)} to {show(high)})"


def share_interval(share: float, dates: float) -> tuple[float, float]:
    """Wilson's, at 95%."""
    pull = NORMAL**2 / dates
    centre, reach = share + pull / 2, (pull * share * (1 - share) + pull**2 / 4) ** 0.5
    return (centre - reach) / (1 + pull), (centre + reach) / (1 + pull)
