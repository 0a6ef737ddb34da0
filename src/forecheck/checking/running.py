"""Running the trials, with more draws for those whose p-value the draws hold back."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import isnan, nan

import numpy as np

from forecheck.checking.choosing import Trial
from forecheck.checking.multiplicity import at_floor, draws_needed
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import subset
from forecheck.core.notes import Note, warning
from forecheck.families.family import MANY_CASES, Settings
from forecheck.numerics.multiplicity import simes

Progress = Callable[[int, int, str], None]  # tests done, tests in all, and the next one's name
_BATCH = 500  # series
_MOST_RERUNS = 3  # for one verdict


def silent(done: int, total: int, step: str) -> None:
    """The progress of work that nobody watches."""


def run_trials(
    trials: list[Trial], settings: Settings, progress: Progress, *, only_counted: bool = False
) -> None:
    waiting = [trial for trial in trials if trial.obstacle is None]
    for done, batch in _batches(waiting):
        progress(done, len(waiting), batch[0].family.name)
        _run_together(batch, settings)
    counting: dict[tuple[str, str], set[str]] = defaultdict(set)
    done = sum(trial.brief is not None for trial in waiting)
    for trial in waiting:
        earlier = counting[trial.portion.model, trial.portion.series]
        weight = _weight(trial, earlier)
        if trial.brief is None and (weight or not only_counted):
            progress(done, len(waiting), trial.family.name)
            _run(trial, settings)
            done += 1
        if trial.brief:
            trial.weight = weight
            earlier.update([trial.family.name] * (weight > 0))


def _run(trial: Trial, settings: Settings) -> None:
    family, portion = trial.family, trial.portion
    try:
        result = family.run(portion.forecasts, settings, portion.results)
    except ForecheckError as error:
        trial.obstacle = error.with_traceback(None)  # which would keep the test's arrays
        return
    if isnan(result.pvalue) and not family.describes:
        reason = " ".join(["It gives no p-value here.", *result.notes])
        trial.obstacle = ForecheckError(reason, code="no_pvalue")
    else:
        trial.brief, portion.results[family.name] = family.brief(result, settings.size), result


def _batches(trials: list[Trial]) -> Iterator[tuple[int, list[Trial]]]:
    """Of different series of one model, each after the number of trials before it."""
    able = [trial for trial in trials if trial.family.run_each]
    groups: dict[tuple[str, str, bool], list[Trial]] = defaultdict(list)
    for trial in able if len(able) > MANY_CASES else ():
        groups[trial.family.name, trial.portion.model, trial.portion.backcasts].append(trial)
    done = 0
    for group in groups.values():
        for first in range(0, len(group), _BATCH):
            yield done + first, group[first : first + _BATCH]
        done += len(group)


def _run_together(batch: list[Trial], settings: Settings) -> None:
    if run_each := batch[0].family.run_each:
        rows = np.concatenate([trial.portion.table.index for trial in batch])
        briefs = {b.series: b for b in run_each(subset(batch[0].portion.source, rows), settings)}
        for trial in batch:
            trial.brief = briefs.get(trial.portion.series)


def _weight(trial: Trial, counting: set[str]) -> float:
    family, portion = trial.family, trial.portion
    if family.takes == "models" or portion.backcasts or not counting.isdisjoint(family.beside):
        return 0
    if family.holds and family.holds.breach(portion.table):
        return 0
    return family.weight * (portion.table["series"].nunique() if family.takes == "pool" else 1)


def verdict_pvalue(trials: list[Trial]) -> float:
    found = [(trial.brief.pvalue, trial.weight) for trial in trials if trial.brief and trial.weight]
    return simes(*zip(*found, strict=True)) if found else nan


def lift_floors(trials: list[Trial], settings: Settings, progress: Progress) -> list[Note]:
    """Settle each model's verdict, then the file's. Returns a warning if one stays in doubt.

    A bootstrap p-value is at least 1 / (draws + 1), too large for one test among many to reject
    alone. So a test at that floor is repeated with enough draws. A p-value below the floor then
    comes from the second run, which is valid by itself.
    """
    counted = [trial for trial in trials if trial.weight]
    models: dict[str, list[Trial]] = {}
    for trial in counted:
        models.setdefault(trial.portion.model, []).append(trial)
    doubts = []
    for group in [*models.values(), *[counted] * (len(models) > 1)]:
        for trial, draws in _held_back(group, settings.size)[
            : 0 if settings.draws else _MOST_RERUNS
        ]:
            progress(len(counted), len(counted), f"{trial.family.name}, with {draws:,} draws")
            try:
                again = replace(settings, draws=draws)
                result = trial.family.run(trial.portion.forecasts, again, {})
            except ForecheckError:  # past the limit on draws, which the warning below reports
                break
            trial.brief = trial.family.brief(result, settings.size)
            if not _held_back(group, settings.size):
                break
        doubts += [draws for _, draws in _held_back(group, settings.size)]
    if not doubts:
        return []
    text = (
        "some bootstrap p-values are as small as their draws allow, yet too large to reject among "
        f"so many tests. A verdict of no rejection is in doubt: use --draws {max(doubts)}."
    )
    return [warning(text, "few_draws")]


def _held_back(group: list[Trial], size: float) -> list[tuple[Trial, int]]:
    """If the group does not reject: the trials that might make it, and the draws that they need."""
    if verdict_pvalue(group) <= size:
        return []
    total = sum(trial.weight for trial in group)
    results = [(trial, trial.brief) for trial in group if trial.brief and trial.family.bootstrap]
    return [
        (trial, draws)
        for trial, result in sorted(results, key=lambda pair: pair[1].pvalue)
        if result.settings["draws"] < (draws := draws_needed(trial.weight / total, size))
        and at_floor(result.pvalue, result.settings["draws"])
    ]
