"""In a large file, the headline test sees every series, and the slow families only the worst."""

from dataclasses import replace

import pandas as pd

from forecheck.checking.choosing import Trial, plan_trials, wanted_families
from forecheck.checking.record import SCREENED
from forecheck.checking.running import Progress, run_trials
from forecheck.core.forecasts import Forecasts
from forecheck.core.notes import Note
from forecheck.core.timeline import Case
from forecheck.families.family import MANY_CASES, Family, Settings
from forecheck.families.wording import percent

_MOST_EXAMINED = 10


def all_trials(
    forecasts: Forecasts, table: pd.DataFrame, settings: Settings, progress: Progress
) -> tuple[list[Trial], list[Note]]:
    """Plan and run them. Families that are named see every series."""
    families, cases = wanted_families(settings), len(forecasts.timeline.calendars)
    if cases <= MANY_CASES or settings.tests or table["observed"].isna().all():
        trials = plan_trials(forecasts, table, settings)
        run_trials(trials, settings, progress)
        return trials, []
    trials = plan_trials(forecasts, table, settings, [f for f in families if not _waits(f)])
    run_trials(trials, settings, progress)
    worst = _standing_out(trials, settings.size)
    later = plan_trials(forecasts, table, settings, list(filter(_waits, families)), worst)
    run_trials(later, settings, progress)
    # They were picked for looking bad, so their p-values are too small to count.
    trials += [replace(trial, weight=0) for trial in later]
    places = {family.name: place for place, family in enumerate(families)}
    trials.sort(key=lambda trial: places[trial.family.name])
    unit = "series" if len(forecasts.models) == 1 else "pairs of model and series"
    others = (
        f"ran only on the {len(worst)} that look worst. They do not count in the verdict, and "
        "picked like that they reject too often"
        if worst
        else f"did not run, as none is rejected at {percent(settings.size)}"
    )
    text = (
        f"With {cases:,} {unit}, each got the headline test. The slower tests {others}. "
        "To run one on all, name it in --tests; to look at some, use --where."
    )
    return trials, [Note(text, SCREENED)]


def _waits(family: Family) -> bool:
    """One with a question of its own cannot: the headline says nothing about that."""
    return family.takes in ("series", "panel") and not (family.headline or family.asks)


def _standing_out(trials: list[Trial], size: float) -> set[Case]:
    found = [
        (trial.brief.pvalue, (trial.portion.model, trial.portion.series))
        for trial in trials
        if trial.brief and trial.weight and trial.family.takes != "pool"
    ]
    worst = dict.fromkeys(case for pvalue, case in sorted(found) if pvalue <= size)
    return set(list(worst)[:_MOST_EXAMINED])
