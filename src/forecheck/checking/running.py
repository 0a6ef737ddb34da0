"""Running the trials, with more draws for those whose p-value the draws hold back."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from math import isnan, nan

from forecheck.checking.choosing import Trial
from forecheck.checking.multiplicity import at_floor, draws_needed
from forecheck.core.errors import ForecheckError
from forecheck.core.notes import Note, warning
from forecheck.families.family import Settings
from forecheck.numerics.multiplicity import simes

Progress = Callable[[int, int, str], None]  # tests done, tests in all, and the next one's name
_MOST_RERUNS = 3  # for one verdict


def silent(done: int, total: int, step: str) -> None:
    """The progress of work that nobody watches."""


def run_trials(
    trials: list[Trial], settings: Settings, progress: Progress, *, only_counted: bool = False
) -> None:
    waiting = [trial for trial in trials if trial.obstacle is None]
    counting: dict[tuple[str, str], set[str]] = defaultdict(set)
    for done, trial in enumerate(waiting):
        progress(done, len(waiting), trial.family.name)
        portion = trial.portion
        earlier = counting[portion.model, portion.series]
        weight = _weight(trial, earlier)
        if only_counted and not weight:
            continue
        try:
            result = trial.family.run(portion.forecasts, settings, portion.results)
        except ForecheckError as error:
            trial.obstacle = error.with_traceback(None)  # which would keep the test's arrays
            continue
        if isnan(result.pvalue) and not trial.family.describes:
            reason = " ".join(["It gives no p-value here.", *result.notes])
            trial.obstacle = ForecheckError(reason, code="no_pvalue")
        else:
            trial.result = portion.results[trial.family.name] = result
            trial.weight = weight
            earlier.update([trial.family.name] * (weight > 0))


def _weight(trial: Trial, counting: set[str]) -> float:
    family, portion = trial.family, trial.portion
    if family.takes == "models" or portion.backcasts or not counting.isdisjoint(family.beside):
        return 0
    if family.holds and family.holds.breach(portion.table):
        return 0
    return family.weight * (portion.table["series"].nunique() if family.takes == "pool" else 1)


def verdict_pvalue(trials: list[Trial]) -> float:
    found = [
        (trial.result.pvalue, trial.weight) for trial in trials if trial.result and trial.weight
    ]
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
                trial.result = trial.family.run(trial.portion.forecasts, again, {})
            except ForecheckError:  # past the limit on draws, which the warning below reports
                break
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
    results = [(trial, trial.result) for trial in group if trial.result and trial.family.bootstrap]
    return [
        (trial, draws)
        for trial, result in sorted(results, key=lambda pair: pair[1].pvalue)
        if result.settings["draws"] < (draws := draws_needed(trial.weight / total, size))
        and at_floor(result.pvalue, result.settings["draws"])
    ]
