"""A check of one set of forecasts, from their table to the tables of results."""

import re

import pandas as pd

from forecheck.checking.cautions import cautions
from forecheck.checking.choosing import Trial, plan_trials
from forecheck.checking.record import Record
from forecheck.checking.running import Progress, counted_trials, lift_floors, run_trials
from forecheck.checking.samples import published_figures
from forecheck.checking.settings import Settings
from forecheck.checking.skips import skip_sentences
from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.forecasts import Forecasts
from forecheck.core.phrases import counted
from forecheck.families.family import Finding
from forecheck.families.wording import horizon_words

# How the tests word a doubt about their own size.
_OVER_REJECTS = re.compile("p-value can be too small|rejects too often")
_BLAMES = {"block_length": "block_length", "delay": "delay=", "regressors": "regressor"}


def check(forecasts: Forecasts, settings: Settings, progress: Progress = lambda *_: None) -> Record:
    """Run the families that fit. If none does, that is an error, with the reasons."""
    if settings.benchmark is not None:
        require_choice("benchmark", settings.benchmark, forecasts.models)
    table, left_out = _testable(forecasts)
    trials = plan_trials(table, settings)
    run_trials(trials, settings, progress)
    _require_usable_options(trials, settings)
    skipped = _skipped(trials)
    if not any(trial.result for trial in trials):
        reasons = skip_sentences(skipped, pd.DataFrame(columns=skipped.columns))
        raise ForecheckError(" ".join(["No test can be run.", *reasons, *left_out]))
    doubts = lift_floors(trials, settings, progress)
    read = [note for note in forecasts.notes if not note.startswith("Warning:")]
    warned = [note.removeprefix("Warning:").strip() for note in forecasts.notes if note not in read]
    notes = {
        "warning": [*(text[0].upper() + text[1:] for text in warned), *cautions(table), *doubts],
        "reading": read,
        "left out": left_out,
    }
    return Record(
        tests=_tests(trials, settings.size),
        cells=_cells(trials),
        skipped=skipped,
        notes=pd.DataFrame(
            [(kind, text) for kind, texts in notes.items() for text in texts],
            columns=["kind", "text"],
        ),
        size=settings.size,
    )


def _testable(forecasts: Forecasts) -> tuple[pd.DataFrame, list[str]]:
    table, notes = forecasts.to_frame(), []
    table = table.assign(level=table.get("level", float("nan")))
    if empty := int(table["forecast"].isna().sum()):
        table = table.dropna(subset="forecast")
        notes.append(f"Left out: {counted(empty, 'row')} without a forecast.")
    if (copies := published_figures(table)).any():
        notes.append(
            f"Left out: {counted(int(copies.sum()), 'forecast')} at "
            f"{horizon_words(table['horizon'][copies])} that repeat a published outcome."
        )
        table = table[~copies]
    return table, notes


def _require_usable_options(trials: list[Trial], settings: Settings) -> None:
    """An option that stops a family on every sample is bad input, not a reason to skip it."""
    ran = {trial.family.name for trial in trials if trial.result}
    given = [word for option, word in _BLAMES.items() if getattr(settings, option) is not None]
    for trial in trials:
        if trial.family.name not in ran and any(word in trial.reason.lower() for word in given):
            raise ForecheckError(trial.reason)


def _keys(trial: Trial) -> dict[str, str]:
    named = trial.result or trial.sample
    return {
        "test": trial.family.name,
        "model": named.model,
        "series": named.series,
        "part": trial.sample.part,
    }


def _tests(trials: list[Trial], size: float) -> pd.DataFrame:
    rows, deciding = [], set(map(id, counted_trials(trials)))
    for trial in trials:
        if (result := trial.result) is None:
            continue
        explained = result.pvalue <= size or trial.family.takes == "models"
        finding = trial.family.explain(result, size) if explained else Finding()
        rows.append(
            _keys(trial)
            | result.to_frame().iloc[0].to_dict()
            | {
                "horizons": horizon_words(trial.sample.horizons).split(" ", 1)[1],
                "draws": result.settings.get("draws"),
                "block_length": result.settings.get("block_length"),
                "backcasts": trial.sample.backcasts,
                "counted": id(trial) in deciding,
                "finding": finding.shows,
                "mend": finding.mend,
                "caveat": " ".join(note for note in result.notes if _OVER_REJECTS.search(note)),
            }
        )
    return pd.DataFrame(rows).astype({"draws": "Int64", "block_length": "Int64"})


def _cells(trials: list[Trial]) -> pd.DataFrame:
    frames = []
    for trial in trials:
        if trial.result is not None:
            cells, keys = trial.result.cells, _keys(trial)
            cells = cells.assign(**{name: keys[name] for name in keys if name not in cells})
            frames.append(cells[[*keys, *cells.columns.drop(list(keys))]])
    return pd.concat(frames, ignore_index=True)


def _skipped(trials: list[Trial]) -> pd.DataFrame:
    rows = [_keys(trial) | {"reason": trial.reason} for trial in trials if trial.result is None]
    return pd.DataFrame(rows, columns=["test", "model", "series", "part", "reason"], dtype="str")
