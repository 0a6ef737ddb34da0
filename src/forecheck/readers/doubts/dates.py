"""Signs of a wrong date, horizon or clock, in how the outcomes and errors run through time."""

import re

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar
from forecheck.core.forecasts import Forecasts, timed_table
from forecheck.core.phrases import counted
from forecheck.readers.doubts.histories import (
    FEWEST,
    Histories,
    correlation,
    earlier,
    mean,
    size_against,
)
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import Answer, listing, quote
from forecheck.readers.options import advice, hint
from forecheck.readers.time.blocks import BLOCKS, places_in_blocks
from forecheck.readers.time.periods import days_in_period

_MOST_SERIES = 10
_MUCH_BETTER = 0.65  # times the mean absolute error
_CORRELATED = 0.45  # Forecasts two steps ahead of a random walk have errors that correlate at 0.5.


def doubt_dates(forecasts: Forecasts, table: CellTable, layout: Layout) -> None:
    """Each sign is looked for only where those before it found nothing."""
    rows = timed_table(forecasts.select(series=forecasts.series[:_MOST_SERIES]))
    if _doubt_outcomes(rows, table, layout) or table.notes.has("mixed_clocks"):
        return
    rows = rows.dropna(subset=["forecast", "observed"])
    if rows["period"].nunique() < FEWEST:
        return
    if "sample" in rows:  # Their mean stands for the draws.
        targets = ["model", "series", "horizon", "kind", "date"]
        means = (
            rows["forecast"]
            .groupby([rows[name] for name in targets], observed=True)
            .transform("mean")
        )
        rows = rows.assign(forecast=rows["forecast"].mask(rows["sample"].notna(), means))
    central = (rows["level"].fillna(0.5) - 0.5).abs() + 1e-6 * rows["level"].fillna(0)
    rows = rows[central == central.groupby(rows["model"]).transform("min")]
    calendar = forecasts.timeline.calendar(rows["series"].iloc[0])
    past = Histories(rows)
    if _doubt_paths(past, table, layout) or _doubt_shift(past, table, calendar):
        return
    if table.notes.has("horizon_assumed") and not _doubt_numbered_models(past, table):
        _doubt_horizon(past, table, calendar)


def _as_origin(layout: Layout) -> Answer:
    return {"columns": {"origin": layout.roles["date"]}} if "date" in layout.roles else {}


def _doubt_outcomes(rows: pd.DataFrame, table: CellTable, layout: Layout) -> bool:
    """One date has one outcome, unless outcomes add up over the horizon."""
    stated = "date" in table.options["columns"] or any(value.observed for value in layout.values)
    if stated or "date" not in layout.roles or "origin" in layout.roles:
        return False
    known = rows.dropna(subset="observed").drop_duplicates(["series", "period", "horizon"])

    def differing(periods: pd.Series) -> float:
        groups = known["observed"].groupby([known["series"], periods])
        several = groups.size() > 1
        return (
            float((~np.isclose(groups.min(), groups.max()))[several].mean())
            if several.any()
            else np.nan
        )

    if not differing(known["period"]) > 0.5:
        return False
    column, answer = layout.roles["date"], _as_origin(layout)
    if differing(known["period"] + known["horizon"]) < 0.1:
        text = f"They agree if {quote(column)} is the origin; to read it so, set {advice(answer)}."
    else:
        text = (
            f"If {quote(column)} is the origin, set {advice(answer)}. If outcomes add up over the "
            f"horizon, confirm the reading with --columns date={column}."
        )
    table.notes.warn(
        f"one date has different outcomes at different horizons. {text}", "outcomes_differ", answer
    )
    return True


def _doubt_paths(past: Histories, table: CellTable, layout: Layout) -> bool:
    """A forecast follows the news at its origin, and cannot follow that at its target."""
    if not table.notes.has("row_date_is_target") or not (answer := _as_origin(layout)):
        return False
    first, last = past.horizons[[0, -1]]
    levels = past.of("forecast", first), past.of("forecast", last), past.of("observed")
    near, far, news = (values - earlier(values) for values in levels)
    at_target, at_origin = (abs(correlation(far, earlier(news, k))) for k in (0, past.steps(last)))
    in_row = abs(correlation(far, near))
    if not (at_target > 0.5 and at_target > at_origin + 0.35 and in_row > 0.5):
        return False
    table.notes.warn(
        f"forecasts at horizon {last} follow the outcome in their own row, "
        "which they cannot know. If a row holds the path that was forecast on its date, "
        f"set {advice(answer)}; "
        f"if not, --columns date={layout.roles['date']}.",
        "row_is_origin",
        answer,
    )
    return True


def _doubt_shift(past: Histories, table: CellTable, calendar: Calendar) -> bool:
    """Forecasts resemble the outcomes that they have seen, so those are no sign of anything."""
    if table.options["shift"] is not None or past.horizons[-1] < 1:
        return False
    first = past.horizons[past.horizons > 0][0]
    outcomes, forecasts, steps = past.of("observed"), past.of("forecast", first), past.steps(first)
    days = days_in_period(calendar)
    reach = min(round(0.5 / days), 48) if days < 1 else 2
    shifts = range(-reach * (days < 1), reach + 1)
    errors = {shift: earlier(outcomes, -shift) - forecasts for shift in shifts}
    ratios = pd.Series({shift: size_against(e, errors[0]) for shift, e in errors.items()}).dropna()
    seen = ratios[[shift for shift in ratios.index if -steps <= shift <= 0]]
    others = ratios.drop(seen.index)
    if others.empty or others.min() > _MUCH_BETTER * (seen.min() if others.idxmin() < 0 else 1):
        return False
    best = int(others.idxmin())
    # The best fit is with the last outcome seen, if errors are less predictable that much later.
    further = earlier(outcomes, -best - steps) - forecasts
    memory = [abs(correlation(e, earlier(e, steps))) for e in (errors[best], further)]
    answer = {"shift": best + steps * (not memory[0] < memory[1] + 0.1)}
    clocks = f" Times on two clocks need {hint('timezone')}." * bool(any(table.zones.values()))
    clocks += " If the newest row comes first, reverse the rows." * table.notes.has("row_order")
    table.notes.warn(
        f"the forecasts fit the outcomes {counted(abs(best), 'period')} "
        f"{'later' if best > 0 else 'earlier'} much better: the errors are {1 - others.min():.0%} "
        f"smaller.{clocks} If the dates are off, set {advice(answer)}; if not, --shift 0.",
        "shifted_fit",
        answer,
    )
    return True


def _doubt_numbered_models(past: Histories, table: CellTable) -> bool:
    models = list(dict.fromkeys(past.models))
    stems = {re.sub(r"\d+", "#", model) for model in models}
    if len(models) < 2 or len(stems) > 1 or table.options["wide"]:
        return False
    errors = past.surprises()
    ends = [errors[:, past.models == model] for model in (models[0], models[-1])]
    near, far = (correlation(own, earlier(own)) for own in ends)
    if not (far > max(near + 0.2, 0.25) and mean(abs(ends[1])).sum() > mean(abs(ends[0])).sum()):
        return False
    answer = {"wide": "horizon"}
    table.notes.warn(
        f"{listing(models, 4)} were read as models, but their errors grow and overlap as those of "
        f"horizons do. For horizons, set {advice(answer)}; for models, --wide model.",
        "like_horizons",
        answer,
    )
    return True


def _doubt_horizon(past: Histories, table: CellTable, calendar: Calendar) -> None:
    errors = past.surprises()
    memory, count = correlation(errors, earlier(errors)), np.median((~np.isnan(errors)).sum(axis=0))
    if not memory > max(_CORRELATED - 0.1 * (count > 200), 3.5 / np.sqrt(count)):
        return
    lags, faint = range(2, min(len(errors) // 4, 60)), max(0.05, 1 / np.sqrt(count))
    fades = next((k for k in lags if not correlation(errors, earlier(errors, k)) > faint), 2)
    block = _block(errors, calendar, table)
    answer: Answer = {"issued_every": block} if block else {"horizon": fades}
    if block:
        ways = f"If each {block}'s forecasts were made at once, set {advice(answer)}"
        ways += "; else give the horizon with --horizon N"
    else:
        ways = f"Give the horizon, as with {advice(answer)}"
        ways += ". Forecasts made in blocks need --issued-every N"
    table.notes.warn(
        f"the errors of successive dates correlate at {memory:.2f}, far more than they should at "
        f"the assumed horizon of 1. {ways}. If it is 1, say so with --horizon 1.",
        "horizon_doubtful",
        answer,
    )


def _block(errors: np.ndarray, calendar: Calendar, table: CellTable) -> str | None:
    """A span at whose start the errors begin anew. Hours mostly come a day at a time."""
    periods = calendar.number(calendar.dates)
    for block in BLOCKS:
        places = places_in_blocks(calendar, block, next(iter(table.zones.values()), ""))
        if places is None:
            continue
        starts = np.isin(np.arange(len(errors)), periods[places == 0] - periods[0])
        moves = abs(errors - earlier(errors))
        anew = starts.sum() >= 5 and mean(moves[starts]).sum() > 1.5 * mean(moves[~starts]).sum()
        if block == "day" or anew:
            return block
    return None
