"""Running a check, from the forecasts to the tables of results."""

import pandas as pd

from forecheck.checking.cautions import cautions
from forecheck.checking.choosing import Trial, plan_trials
from forecheck.checking.mending import line_advice
from forecheck.checking.multiplicity import together
from forecheck.checking.preface import other_notes, preface
from forecheck.checking.record import TEST, Record
from forecheck.checking.running import Progress, lift_floors, run_trials, silent
from forecheck.checking.skips import skip_sentences
from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.forecasts import Forecasts, timed_table
from forecheck.core.notes import Note
from forecheck.core.phrases import counted
from forecheck.core.result import Result
from forecheck.core.timeline import published_figures
from forecheck.families.family import Finding, Settings
from forecheck.families.ranges import OUT_OF_RANGE
from forecheck.families.wording import horizon_words
from forecheck.numerics.quantile.lines import sparing_the_compiler

_FEW_FORECASTS = 5000  # which take a third of a second without the compiled solver
_Done = list[tuple[Trial, Result]]


def record_check(forecasts: Forecasts, settings: Settings, progress: Progress = silent) -> Record:
    """Run the families that fit. If none does, that is an error, with the reasons."""
    if settings.benchmark is not None:
        require_choice("benchmark", settings.benchmark, forecasts.models)
    with sparing_the_compiler(len(forecasts) <= _FEW_FORECASTS):
        return _record(forecasts, settings, progress)


def _record(forecasts: Forecasts, settings: Settings, progress: Progress) -> Record:
    table, left_out = _testable(forecasts)
    trials = plan_trials(forecasts, table, settings)
    run_trials(trials, settings, progress)
    _require_usable_options(trials, settings)
    skipped = _skipped(trials)
    if not any(trial.result for trial in trials):
        reasons = skip_sentences(skipped, skipped[:0])
        refusal = " ".join(["No test can be run.", *reasons, *left_out])
        raise ForecheckError("\n".join([refusal, *preface(forecasts, table, "Read")]))
    doubts = lift_floors(trials, settings, progress)
    done = [(trial, trial.result) for trial in trials if trial.result]
    answers = _answers(done, settings.size)
    record = Record(
        _tests(done, answers),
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
        .noted("left out", *left_out)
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
    ran = {trial.family.name for trial in trials if trial.result}
    for trial in trials:
        error = trial.obstacle
        if error and trial.family.name not in ran and vars(settings).get(error.option) is not None:
            raise error


def _keys(trial: Trial) -> dict[str, str]:
    named = trial.result or trial.portion
    return {
        "test": trial.family.name,
        "model": named.model,
        "series": named.series,
        "part": trial.portion.part,
    }


def _answers(done: _Done, size: float) -> pd.DataFrame:
    rows = []
    for number, (trial, result) in enumerate(done):
        family = trial.family
        parts = family.split(result) if family.split else {family.question: result}
        for question, part in parts.items():
            explained = part.pvalue <= size or family.takes == "models"
            finding = family.explain(part, size) if explained else Finding()
            numbers = {"question": question, "pvalue": part.pvalue, "weight": trial.weight}
            rows.append(_keys(trial) | {"test_row": number} | numbers | finding._asdict())
    return pd.DataFrame(rows).astype({"horizon": "Int64", "weight": float})


def _tests(done: _Done, answers: pd.DataFrame) -> pd.DataFrame:
    texts = answers.groupby("test_row")[["shows", "mend"]].agg(lambda own: " ".join(own).strip())
    rows = [
        _keys(trial)
        | result.to_frame().iloc[0].to_dict()
        | {
            "horizons": horizon_words(trial.portion.horizons).split(" ", 1)[1],
            "draws": result.settings.get("draws"),
            "block_length": result.settings.get("block_length"),
            "backcasts": trial.portion.backcasts,
            "counted": trial.weight > 0,
            "weight": float(trial.weight),
            "in_range": all(note.code != OUT_OF_RANGE for note in result.notes),
            "finding": shows,
            "mend": mend,
            "caveat": " ".join(note for note in result.notes if note.severity == "caveat"),
            "statistic_is": result.statistic_is,
        }
        for (trial, result), (shows, mend) in zip(done, texts.to_numpy(), strict=True)
    ]
    return pd.DataFrame(rows).astype({"draws": "Int64", "block_length": "Int64"})


def _cells(done: _Done) -> pd.DataFrame:
    frames = []
    for number, (trial, result) in enumerate(done):
        cells, keys = result.cells, _keys(trial) | {"test_row": number}
        cells = cells.assign(**{name: keys[name] for name in keys if name not in cells})
        frames.append(cells[[*keys, *cells.columns.drop(list(keys))]])
    return pd.concat(frames, ignore_index=True)


def _curves(done: _Done) -> pd.DataFrame | None:
    drawn = {number: result.curves for number, (_, result) in enumerate(done)}
    frames = [own.assign(test_row=number) for number, own in drawn.items() if own is not None]
    return pd.concat(frames, ignore_index=True) if frames else None


def _skipped(trials: list[Trial]) -> pd.DataFrame:
    rows = [(*_keys(t).values(), str(t.obstacle), t.obstacle.code) for t in trials if t.obstacle]
    return pd.DataFrame(rows, columns=[*TEST, "reason", "code"], dtype="str")
