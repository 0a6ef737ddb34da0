"""What a table of forecasts holds, in one sentence for a forecaster."""

from typing import NamedTuple

from forecheck.core.calendar import show_date
from forecheck.core.forecasts import Forecasts, Kind, shared_table
from forecheck.core.phrases import counted, listed, some


class Sources(NamedTuple):
    """Where a file had them, in words; empty where that is not known or says nothing."""

    forecasts: str = ""
    outcomes: str = ""
    models: str = ""
    in_order: bool = False  # The horizons count no periods.


def what_is_tested(forecasts: Forecasts, periods: str = "", sources: Sources = Sources()) -> str:  # noqa: B008
    periods = periods or f"{(forecasts.timeline.frequency or 'period').replace('_', ' ')}s"
    kinds = ["point forecasts"] * (Kind.MEAN in forecasts.kinds)
    kinds += [_quantiles(forecasts.levels)] if forecasts.levels else []
    rows = shared_table(forecasts)
    kinds += ["expected shortfall"] * ("shortfall" in rows)
    kinds += ["samples"] * (Kind.SAMPLE in forecasts.kinds)
    parts = [listed(kinds) + f" in {sources.forecasts}" * bool(sources.forecasts)]
    if len(forecasts.models) > 1:
        names = f"{sources.models} {some(forecasts.models, 3)}".strip()
        parts[0] += f" by {len(forecasts.models)} models ({names})"
    if len(forecasts.series) > 1:
        parts[0] += f" for {len(forecasts.series):,} series"
    if sources.outcomes:
        parts.append(f"against {sources.outcomes}")
    first, last = forecasts.horizons[0], forecasts.horizons[-1]
    if first == last == 1:
        periods = periods.replace("s of", " of") if " of " in periods else periods.removesuffix("s")
    reach = f"{first}{f' to {last}' * (first < last)}"
    parts.append(f"at horizons {reach}" if sources.in_order else f"{reach} {periods} ahead")
    dates = rows["date"]
    span = f"{show_date(dates.min())} to {show_date(dates.max())}"
    return f"{', '.join(parts)}, on {counted(dates.nunique(), 'date')} from {span}."


def _quantiles(levels: tuple[float, ...]) -> str:
    words = [f"{100 * level:.4g}%" for level in levels]
    which = f"the {listed(words)} quantile{'s' * (len(words) > 1)}"
    if len(levels) > 5:
        which = f"{len(levels)} quantiles from {words[0]} to {words[-1]}"
    return which + " (lower tail)" * (levels[-1] < 0.5) + " (upper tail)" * (levels[0] > 0.5)
