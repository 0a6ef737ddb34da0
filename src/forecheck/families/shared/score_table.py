"""Every model's score for each target, all by one rule."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecheck.core.draws import Draws
from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.forecasts import Forecasts, Kind, shared_table
from forecheck.core.notes import Note
from forecheck.core.phrases import counted, some
from forecheck.families.shared import proper_scores
from forecheck.families.wording import level_words

SCORES = {
    "squared": "squared error",
    "absolute": "absolute error",
    "quantile": "quantile loss",
    "wis": "weighted interval score",
    "crps": "CRPS",
    "fz0": "FZ0 score of VaR and shortfall",
}
PARTS = ("overprediction", "underprediction", "dispersion")
_KINDS = {"squared": Kind.MEAN, "absolute": Kind.MEAN, "crps": Kind.SAMPLE}


class Rule(NamedTuple):
    score: str
    models: list[str]  # that it can score
    levels: np.ndarray  # that they all give
    fair: bool

    @property
    def title(self) -> str:
        return "fair CRPS" if self.fair else SCORES[self.score]


@dataclass(frozen=True, eq=False)
class ScoreTable:
    rule: Rule
    targets: pd.DataFrame  # series, horizon, date, and the steps that were unknown
    parts: np.ndarray  # [score, over or under; model; target], NaN where there is none
    notes: tuple[Note, ...]
    forecasts: Forecasts

    @property
    def models(self) -> list[str]:
        return self.rule.models

    @property
    def values(self) -> np.ndarray:
        return self.parts[0]

    @cached_property
    def present(self) -> np.ndarray:
        return ~np.isnan(self.values)

    def place_of(self, model: str, option: str) -> int:
        require_choice(option, model, self.models)
        return self.models.index(model)


def score_table(forecasts: Forecasts, score: str | None) -> ScoreTable:
    """A target counts for a model if it has an outcome and all the common levels."""
    rule, notes = choose_rule(forecasts, score)
    table = shared_table(forecasts)
    axes = [
        pd.Index(forecasts.series),
        pd.Index(forecasts.horizons),
        pd.Index(table["date"].unique()).sort_values(),
    ]
    shape, found, incomplete = [len(axis) for axis in axes], [], 0
    for rows, parts in scored_rows(forecasts, rule):
        codes = [
            axis.get_indexer(rows[name])
            for axis, name in zip(axes, ("series", "horizon", "date"), strict=True)
        ]
        keys, first, target = np.unique(
            np.ravel_multi_index(codes, shape), return_index=True, return_inverse=True
        )
        whole = np.bincount(target, minlength=len(keys)) == max(len(rule.levels), 1)
        means = np.array([np.bincount(target, part, len(keys)) for part in parts]) / max(
            len(rule.levels), 1
        )
        found.append((keys[whole], means[:, whole], rows["steps"].to_numpy()[first][whole]))
        incomplete += int((~whole).sum())
    keys = np.unique(np.concatenate([own for own, _, _ in found]))
    if not len(keys):
        raise ForecheckError(
            "Scores need outcomes, and no complete forecast has one.", code="no_outcomes"
        )
    parts, steps = np.full((3, len(found), len(keys)), np.nan), np.ones(len(keys))
    for model, (own, means, unknown) in enumerate(found):
        places = np.searchsorted(keys, own)
        parts[:, model, places], steps[places] = means, np.maximum(steps[places], unknown)
    labels = (axis[codes] for axis, codes in zip(axes, np.unravel_index(keys, shape), strict=True))
    targets = pd.DataFrame(
        dict(zip(("series", "horizon", "date"), labels, strict=True)) | {"steps": steps}
    )
    if incomplete:
        notes.append(
            Note(
                f"Left out {counted(incomplete, 'target')} whose forecast lacks a level.",
                "incomplete",
            )
        )
    return ScoreTable(rule, targets, parts, tuple(notes), forecasts)


def scored_rows(forecasts: Forecasts, rule: Rule) -> Iterator[tuple[pd.DataFrame, np.ndarray]]:
    """For each model, its rows that have a score, and [part, row]."""
    symmetric = np.array_equal(rule.levels, (1 - rule.levels[::-1]).round(9))
    for model, rows in _by_model(forecasts):
        if model not in rule.models:
            continue
        rows = rows[rows["forecast"].notna() & rows["observed"].notna()]
        kind = _KINDS.get(rule.score, Kind.QUANTILE)
        own = rows[rows["kind"] == kind]
        if len(own) and kind == Kind.SAMPLE:
            draws = Draws.of(own)
            yield draws.targets, proper_scores.crps(draws, fair=rule.fair)
            continue
        if own.empty and kind == Kind.MEAN:
            own = rows[rows["level"] == 0.5]
        elif own.empty and kind == Kind.QUANTILE and (rows["kind"] == Kind.SAMPLE).any():
            draws = Draws.of(rows)
            own = draws.as_rows(rule.levels, draws.quantiles(rule.levels))
        if kind == Kind.QUANTILE:
            own = own[own["level"].isin(rule.levels)]
        if rule.score == "fz0":
            own = own.dropna(subset="shortfall")
        forecast, observed, level = (
            own[name].to_numpy() for name in ("forecast", "observed", "level")
        )
        if rule.score == "fz0":
            yield own, proper_scores.fz0(forecast, own["shortfall"].to_numpy(), observed, level)
        elif kind == Kind.QUANTILE:
            losses = proper_scores.quantile_losses(forecast, observed, level, symmetric=symmetric)
            yield own, losses * (2 if rule.score == "wis" else 1)
        else:
            yield own, proper_scores.point_scores(forecast, observed, 1 + (rule.score == "squared"))


def _by_model(forecasts: Forecasts) -> Iterator[tuple[str, pd.DataFrame]]:
    """One at a time, so that a hub's millions of rows are never copied at once."""
    table = shared_table(forecasts)
    models = table["model"].array
    starts = [0, *(np.flatnonzero(np.asarray(models[1:] != models[:-1], bool)) + 1), len(table)]
    for start, stop in pairwise(starts):
        yield (
            models[start],
            table.iloc[start:stop].assign(steps=forecasts.timeline.steps[start:stop]),
        )


def choose_rule(forecasts: Forecasts, score: str | None) -> tuple[Rule, list[Note]]:
    """By default the score that takes most models, and of those the one that says most."""
    if score is not None:
        require_choice("score", score, SCORES)
    levels: dict[str, set[float]] = {}
    tails: dict[str, set[float]] = {}
    counts: dict[str, set[int]] = {}
    means, medians = [], []
    for model, rows in _by_model(forecasts):
        rows = rows[rows["forecast"].notna()]
        if own := set(rows["level"].dropna().unique()):
            levels[model] = own
        if "shortfall" in rows and (given := rows.dropna(subset="shortfall")).size:
            losses = (np.where(given["level"] > 0.5, 1, -1) * given["shortfall"] > 0).all()
            tails |= {model: set(given["level"].unique())} if losses else {}
        if (rows["kind"] == Kind.SAMPLE).any():
            counts[model] = set(Draws.of(rows).counts.tolist())
        means += [model] * bool((rows["kind"] == Kind.MEAN).any())
        medians += [model] * (0.5 in own)
    able = {
        "fz0": [*tails],
        "crps": [*counts],
        "wis": [*levels, *counts] * bool(levels),
        "squared": means,
    }
    able |= {"quantile": able["wis"], "absolute": means + medians}
    chosen = score or max(("fz0", "crps", "wis", "squared"), key=lambda name: len(set(able[name])))
    models, notes = [model for model in forecasts.models if model in able[chosen]], []
    if not models:
        needs = {
            "fz0": "a shortfall that is a loss",
            "crps": "samples",
            "squared": "point forecasts",
            "absolute": "point forecasts or medians",
        }
        message = f"The {SCORES[chosen]} needs {needs.get(chosen, 'quantiles')}."
        raise ForecheckError(message, option="score")
    if others := [model for model in forecasts.models if model not in models]:
        text = f"Left out {some(others)}, whose kind of forecast has no {SCORES[chosen]}."
        notes.append(Note(text, "other_kind"))
    common: list[float] = []
    if chosen not in _KINDS:
        given_levels = list((tails if chosen == "fz0" else levels).values())
        if not (common := sorted(set.intersection(*given_levels))):
            raise ForecheckError("The models have no level in common.", code="no_common_level")
        if dropped := set.union(*given_levels) - set(common):
            notes.append(
                Note(f"Left out {level_words(dropped)}, which some models lack.", "other_levels")
            )
        if not score and chosen == "wis" and len(common) == 1:
            chosen = "absolute" if common == [0.5] and not counts and not means else "quantile"
    sizes = set().union(*counts.values())
    fair = chosen == "crps" and len(sizes) > 1 and min(sizes) > 1
    if chosen == "crps" and len(sizes) > 1 and not fair:
        notes.append(Note("Single draws leave no fair CRPS, so more draws score better.", "unfair"))
    return Rule(chosen, models, np.array([] if chosen in _KINDS else common), fair), notes
