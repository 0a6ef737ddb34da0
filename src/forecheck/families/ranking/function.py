"""A leaderboard, with the set of models that the data cannot tell from the best."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError, require_choice, require_count
from forecheck.core.forecasts import Forecasts, checked_forecasts
from forecheck.core.notes import Note
from forecheck.core.phrases import some
from forecheck.core.result import Result
from forecheck.families.ranking.confidence_set import set_pvalues, uniform_pvalues
from forecheck.families.ranking.cosines import require_dates
from forecheck.families.ranking.skill import relative_skill, skill_margin
from forecheck.families.registry import USUAL_DRAWS
from forecheck.families.shared.score_series import WEIGHTS, by_date
from forecheck.families.shared.score_table import ScoreTable, score_table

SET_SIZE = 0.1
_KEPT_SHARE = 0.75


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Ranking(Result):
    def standing(self) -> str:
        """Who leads, and who may be as good."""
        cells = self.cells
        tested, kept = cells.dropna(subset="pvalue"), cells[cells["in_set"].fillna(False)]
        best, score = cells["model"].iloc[0], cells["rule"].iloc[0]
        lead = f"{best} has the best {score}"
        if len(cells) > 1 and abs(cells["skill"].iloc[0] - cells["skill"].iloc[1]) < 1e-12:
            lead = f"{best} and {cells['model'].iloc[1]} tie for the best {score}"
        if tested.empty:
            return f"{lead}, but too few dates are shared to test that."
        if len(kept) == len(tested):
            return f"{lead}, but the data cannot tell the {len(tested)} models apart."
        if list(kept["model"]) == [best]:
            return f"{lead}, and beats every other that could be tested."
        return (
            f"{lead}. The data cannot tell {len(kept)} of {len(tested)} models from the best: "
            f"{some(kept['model'])}."
        )

    def _findings(self) -> list[str]:
        return [self.standing()]


def rank_models(
    forecasts: Forecasts,
    *,
    benchmark: str | None = None,
    score: str | None = None,
    method: str = "average",
    weights: str = "relative",
    draws: int = USUAL_DRAWS,
    delay: int | None = None,
    seed: int = 0,
) -> Ranking:
    """Rank models by a proper score (see `scores`), and test whether they are equally accurate.

    `cells` has a row for each `model`, the best first:

    score    its mean, on the model's own targets, and split into its three parts
    skill    against the `benchmark`, by default the first model, on the targets that pairs of
             models share. Below 1 is better. `skill_low` and `skill_high` are its 95% interval.
             For FZ0 it is a difference, and below 0 is better.
    pvalue   of the model confidence set; `in_set` marks those above 0.1, which are the 90% set

    The set is Hansen, Lunde and Nason's (2011), with forecheck's own null law, which holds where
    errors overlap. It takes the targets common to the models, and leaves out a model that would
    cost a quarter of them. `curves` has the skill by horizon and by series.

    method: "average" over the horizons, or "uniform", which drops a model only if another is
        better at every horizon.
    weights: "relative" divides each series and horizon by its mean score; or "equal".

    >>> import forecheck as fc, numpy as np, pandas as pd
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> table = pd.DataFrame({"date": range(300), "y": signal + noise, "zero": 0, "sharp": signal})
    >>> fc.rank_models(fc.read_forecasts(table)).cells[["model", "in_set"]].to_numpy().tolist()
    [['sharp', True], ['zero', False]]
    """
    require_choice("method", method, ("average", "uniform"))
    require_choice("weights", weights, WEIGHTS)
    draws, seed = require_count("draws", draws, 19), require_count("seed", seed, 0)
    table = score_table(checked_forecasts(forecasts, delay), score)
    if len(table.models) < 2:
        why = "".join(f" {note}" for note in table.notes)
        raise ForecheckError(
            f"A ranking needs two models, and there is one.{why}", code="one_model"
        )
    if (table.present.sum(axis=0) < 2).all():
        raise ForecheckError("The models have no dates in common.", code="no_common_dates")
    base = 0 if benchmark is None else table.place_of(benchmark, "benchmark")
    members, common = _testable(table)
    dated, notes = by_date(table, members, common, weights), [*table.notes]
    pvalues, statistic = np.full(len(table.models), np.nan), np.nan
    try:
        require_dates(len(dated.dates), dated.overlap)
        if method == "average":
            pvalues[members], statistic = set_pvalues(dated.values, dated.overlap, draws, seed)
        else:
            pvalues[members] = uniform_pvalues(_by_horizon(table, members, common, weights))
            statistic = pvalues[members].min()
    except ForecheckError as error:
        notes.append(Note(f"{error} The scores only describe.", error.code))
    if outside := [model for place, model in enumerate(table.models) if place not in members]:
        text = f"The confidence set leaves out {some(outside)}: too few targets in common."
        notes.append(Note(text, "outside_the_set"))
    cells = _leaderboard(table, base, pvalues)
    if len(lost := cells["model"][cells["skill"].isna()]):
        text = f"No skill for {some(lost)}: a score of zero, or no link to the benchmark's targets."
        notes.append(Note(text, "no_skill"))
    return Ranking(
        test="rank_models",
        title="Model confidence set",
        null=f"all models have the same expected {table.rule.title}.",
        statistic=float(statistic),
        pvalue=float(pvalues[members].min()),
        nobs=len(dated.dates),
        dropped=table.targets["date"].nunique() - len(dated.dates),
        cells=cells,
        curves=_skill_curves(table, base),
        series=table.forecasts.series[0] if len(table.forecasts.series) == 1 else "joint",
        model=table.models[base],
        settings={
            "score": table.rule.score,
            "method": method,
            "weights": weights,
            "draws": draws,
            "seed": seed,
            "overlap": dated.overlap,
        },
        notes=(*table.forecasts.timeline.notes, *notes),
    )


def _testable(table: ScoreTable) -> tuple[list[int], np.ndarray]:
    """From the two that share most targets, add the model that costs fewest, while few are lost."""
    present = table.present
    shared = present.astype(np.float32) @ present.T
    np.fill_diagonal(shared, -1)
    members = [int(place) for place in np.unravel_index(shared.argmax(), shared.shape)]
    common, most = present[members].all(axis=0), shared.max()
    while others := [place for place in range(len(present)) if place not in members]:
        kept = (present[others] & common).sum(axis=1)
        if kept.max() < _KEPT_SHARE * most:
            break
        members += [
            place for place, count in zip(others, kept, strict=True) if count == common.sum()
        ] or [others[kept.argmax()]]
        common = present[members].all(axis=0)
    return sorted(members), np.asarray(common)


def _by_horizon(
    table: ScoreTable, members: list[int], common: np.ndarray, weights: str
) -> list[tuple[np.ndarray, int]]:
    horizons, found = table.targets["horizon"].to_numpy(), []
    for horizon in np.unique(horizons[common]):
        dated = by_date(table, members, common & (horizons == horizon), weights)
        require_dates(len(dated.dates), dated.overlap)
        found.append((dated.values, dated.overlap))
    return found


def _leaderboard(table: ScoreTable, base: int, pvalues: np.ndarray) -> pd.DataFrame:
    ratios, counts = table.rule.score != "fz0", table.present.sum(axis=1)
    skill = relative_skill(table.values, base, ratios=ratios)
    margins = np.array([skill_margin(table, model, base) for model in range(len(skill))])
    low, high = (skill * np.exp(m) if ratios else skill + m for m in (-margins, margins))
    sums = np.where(table.present, table.parts, 0).sum(axis=2)
    score, over, under = sums / np.where(counts, counts, np.nan)
    cells = pd.DataFrame(
        {
            "model": table.models,
            "score": score,
            "skill": skill,
            "skill_low": low,
            "skill_high": high,
            "pvalue": pvalues,
            "in_set": pd.Series(pvalues > SET_SIZE, dtype="boolean").mask(np.isnan(pvalues)),
            "overprediction": over,
            "underprediction": under,
            "dispersion": (score - over - under).round(12),
            "nobs": counts,
            "is_benchmark": np.arange(len(skill)) == base,
            "rule": table.rule.title,
        }
    )
    order = ["skill", "score"] if cells["skill"].count() > 1 else ["score"]
    return cells.sort_values(order, kind="stable", ignore_index=True)


def _skill_curves(table: ScoreTable, base: int) -> pd.DataFrame:
    frames = [
        pd.DataFrame({"model": table.models, key: value, "skill": skill})
        for key in ("horizon", "series")
        for value, places in table.targets.groupby(key).indices.items()
        for skill in [
            relative_skill(table.values[:, places], base, ratios=table.rule.score != "fz0")
        ]
    ]
    return pd.concat(frames, ignore_index=True).astype({"horizon": "Int64"})
