"""Mean proper scores."""

from collections.abc import Sequence

import pandas as pd

from forecheck.core.errors import require_choice
from forecheck.core.forecasts import Forecasts, checked_forecasts
from forecheck.families.shared.score_table import PARTS, choose_rule, score_table, scored_rows

_KEYS = ("model", "series", "horizon", "level")


def scores(
    forecasts: Forecasts, by: str | Sequence[str] = "model", *, score: str | None = None
) -> pd.DataFrame:
    """The mean score for each of any of model, series, horizon and level. Lower is better.

    `score` is by default that of the forecasts' kind:

    squared    (y - f)², for means; `absolute` is |y - f|, for medians
    quantile   (y - f)(τ - 1{y < f}), for one level, and with `by="level"`
    wis        twice its mean over the levels that all models give (Bracher and others, 2021)
    crps       for samples; in its fair form where the numbers of draws differ
    fz0        for a quantile with its shortfall (Patton, Ziegel and Chen, 2019)

    The frame has `score`, its `overprediction`, `underprediction` and `dispersion`, and `nobs`.
    Each model is scored on its own targets, so compare ragged models with `rank_models`.
    `attrs` has the name of the `score`, and `notes` on what was left out.

    >>> import forecheck as fc
    >>> forecasts = fc.Forecasts.from_arrays([1.0, 2.0], [2.0, 5.0])
    >>> fc.scores(forecasts)[["model", "score", "overprediction"]].to_numpy().tolist()
    [['forecast', 5.0, 5.0]]
    """
    forecasts, keys = checked_forecasts(forecasts), [by] if isinstance(by, str) else list(by)
    for key in keys:
        require_choice("by", key, _KEYS)
    if "level" in keys:
        rule, found = choose_rule(forecasts, score)
        rule, notes = (
            rule._replace(score="quantile") if rule.score == "wis" and not score else rule,
            tuple(found),
        )
        frames = [(rows[list(_KEYS)], parts) for rows, parts in scored_rows(forecasts, rule)]
    else:
        table = score_table(forecasts, score)
        rule, notes = table.rule, table.notes
        frames = [
            (table.targets.assign(model=m), table.parts[:, n]) for n, m in enumerate(table.models)
        ]
    rows = pd.concat(
        labels[keys].assign(score=total, overprediction=over, underprediction=under)
        for labels, (total, over, under) in frames
    ).dropna(subset="score")
    rows["dispersion"] = (rows["score"] - rows["overprediction"] - rows["underprediction"]).round(
        12
    )
    groups = rows.groupby(keys or (lambda _: 0), sort=False, dropna=False)
    means = groups[["score", *PARTS]].mean().assign(nobs=groups.size()).reset_index(drop=not keys)
    means.attrs = {"score": rule.title, "notes": notes}
    return means
