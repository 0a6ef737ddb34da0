"""Running a check, from the forecasts to the tables of results."""

from itertools import chain, groupby

import numpy as np
import pandas as pd

from forecheck.checking.cautions import cautions
from forecheck.checking.choosing import Trial
from forecheck.checking.mending import line_advice
from forecheck.checking.multiplicity import together
from forecheck.checking.preface import other_notes, preface
from forecheck.checking.record import TEST, Record
from forecheck.checking.running import Progress, lift_floors, silent
from forecheck.checking.screening import all_trials
from forecheck.checking.skips import skip_sentences
from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.forecasts import Forecasts, shared_table, timed_table
from forecheck.core.notes import Note
from forecheck.core.phrases import counted
from forecheck.core.result import result_row
from forecheck.core.timeline import published_figures
from forecheck.families.family import Brief, Settings
from forecheck.families.ranges import OUT_OF_RANGE
from forecheck.families.wording import horizon_words
from forecheck.numerics.compiled import sparing_the_compiler

_FEW_FORECASTS, _FEW_DATES = (
    5000,
    300,
)  # up to these, numpy loses less time than numba takes to load
_Done = list[tuple[Trial, Brief]]


def record_check(forecasts: Forecasts, settings: Settings, progress: Progress = silent) -> Record:
    """Run the families that fit. If none does, that is an error, with the reasons."""
    if settings.benchmark is not None:
        require_choice("benchmark", settings.benchmark, forecasts.models)
    few = len(forecasts) <= _FEW_FORECASTS
    with sparing_the_compiler(few and shared_table(forecasts)["date"].nunique() <= _FEW_DATES):
        return _record(forecasts, settings, progress)


def _record(forecasts: Forecasts, settings: Settings, progress: Progress) -> Record:
    table, left_out = _testable(forecasts)
    trials, screened = all_trials(forecasts, table, settings, progress)
    _require_usable_options(trials, settings)
    skipped = _skipped(trials)
    if not any(trial.brief for trial in trials):
        reasons = skip_sentences(skipped, skipped[:0])
        refusal = " ".join(["No test can be run.", *reasons, *left_out])
        raise ForecheckError("\n".join([refusal, *preface(forecasts, table, "Read")]))
    doubts = lift_floors(trials, settings, progress)
    done = [(trial, trial.brief) for trial in trials if trial.brief]
    answers = _answers(done)
    record = Record(
        _tests(done),
        answers,
        _cells(done),
        skipped,
        size=settings.size,
        curves=_curves(done),
    )
    rejected, pooled = together(record.tests) <= settings.size, not record.pooled.empty
    return (
        record.noted("preface", *preface(forecasts, table))
        .noted("advice", *line_advice(record, forecasts, settings))
        .noted("warning", *cautions(table, rejected=rejected, pooled=pooled), *doubts)
        .noted("reading", *other_notes(forecasts))
        .noted("left out", *screened, *left_out)
    )


def _testable(forecasts: Forecasts) -> tuple[pd.DataFrame, list[Note]]:
    table, notes = timed_table(forecasts), []
    if empty := int(table["forecast"].isna().sum()):
        table = table.dropna(subset="forecast")
        notes.append(Note(f"Left out: {counted(empty, 'row')} without a forecast.", "no_forecast"))
    if (copies := published_figures(table)).any():
        text = (
            f"Left out: {counted(int(copies.sum()), 'forecast')} at "
            f"{horizon_words(table['horizon'][copies])} that repeat a published outcome."
        )
        notes.append(Note(text, "published_figures"))
        table = table[~copies]
    return table, notes


def _require_usable_options(trials: list[Trial], settings: Settings) -> None:
    """An option that stops a family everywhere is bad input, not a reason to skip it."""
    ran = {trial.family.name for trial in trials if trial.brief}
    for trial in trials:
        error = trial.obstacle
        if error and trial.family.name not in ran and vars(settings).get(error.option) is not None:
            raise error


def _keys(trial: Trial) -> dict[str, str]:
    named = trial.brief or trial.portion
    return {
        "test": trial.family.name,
        "model": named.model,
        "series": named.series,
        "part": trial.portion.part,
    }


def _answers(done: _Done) -> pd.DataFrame:
    rows = [
        _keys(trial)
        | {"test_row": number, "question": question, "pvalue": pvalue, "weight": trial.weight}
        | finding._asdict()
        for number, (trial, brief) in enumerate(done)
        for question, (pvalue, finding) in brief.answers.items()
    ]
    return pd.DataFrame(rows).astype({"horizon": "Int64", "weight": float})


def _tests(done: _Done) -> pd.DataFrame:
    rows = [
        _keys(trial)
        | result_row(brief)
        | {
            "horizons": horizon_words(trial.portion.extent.horizons).split(" ", 1)[1],
            "draws": brief.settings.get("draws"),
            "block_length": brief.settings.get("block_length"),
            "backcasts": trial.portion.backcasts,
            "counted": trial.weight > 0,
            "weight": float(trial.weight),
            "in_range": all(note.code != OUT_OF_RANGE for note in brief.notes),
            "finding": " ".join(found.shows for _, found in brief.answers.values()).strip(),
            "mend": " ".join(found.mend for _, found in brief.answers.values()).strip(),
            "caveat": " ".join(note for note in brief.notes if note.severity == "caveat"),
            "statistic_is": brief.statistic_is,
        }
        for trial, brief in done
    ]
    return pd.DataFrame(rows).astype({"draws": "Int64", "block_length": "Int64"})


def _cells(done: _Done) -> pd.DataFrame:
    def kind(number: int) -> object:
        """Rows of named tuples make one frame for all their tests."""
        trial, brief = done[number]
        return number if isinstance(brief.cells, pd.DataFrame) else trial.family.name

    frames = []
    for _, group in groupby(range(len(done)), kind):
        numbers = list(group)
        parts = [done[number][1].cells for number in numbers]
        given = parts[0]
        cells = given if isinstance(given, pd.DataFrame) else pd.DataFrame([*chain(*parts)])
        keys = pd.DataFrame([_keys(done[number][0]) | {"test_row": number} for number in numbers])
        keys = keys.take(np.repeat(keys.index, list(map(len, parts)))).set_axis(cells.index)
        frames.append(pd.DataFrame({**keys, **cells}))
    # An empty column must not decide the type of the others of its name.
    stacked = pd.concat([frame.dropna(axis=1, how="all") for frame in frames], ignore_index=True)
    return stacked.reindex(columns=list(dict.fromkeys(chain(*frames))))


def _curves(done: _Done) -> pd.DataFrame | None:
    drawn = {number: brief.curves for number, (_, brief) in enumerate(done)}
    frames = [own.assign(test_row=number) for number, own in drawn.items() if own is not None]
    return pd.concat(frames, ignore_index=True) if frames else None


def _skipped(trials: list[Trial]) -> pd.DataFrame:
    rows = [(*_keys(t).values(), str(t.obstacle), t.obstacle.code) for t in trials if t.obstacle]
    return pd.DataFrame(rows, columns=[*TEST, "reason", "code"], dtype="str")
