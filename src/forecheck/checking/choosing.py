"""Which family runs on which sample, and why the others do not."""

from dataclasses import dataclass, field

import pandas as pd

from forecheck.checking.samples import Sample, series_samples
from forecheck.checking.settings import MOST_CELL_DRAWS, Settings
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import CELL
from forecheck.core.result import Result
from forecheck.families.family import Family
from forecheck.families.registry import chosen_families

ALL = ""  # as a model or series: every one


@dataclass
class Trial:
    """One family on one sample. It has a `result`, or the `reason` why not, once it is done."""

    family: Family
    sample: Sample
    reason: str = ""
    result: Result | None = field(default=None, repr=False)


def plan_trials(table: pd.DataFrame, settings: Settings) -> list[Trial]:
    """`table` has a `level` column, and a forecast in every row."""
    families = chosen_families(settings)
    quantiles, points = table[table["level"].notna()], table[table["level"].isna()]
    if any(family.kind == "quantile" for family in families):
        _require_affordable(quantiles, settings)
    if settings.tests:
        points = _with_medians(points, quantiles)
    tables = {"quantile": quantiles, "point": points}
    trials, samples = [], {}
    for family in families:
        rows = tables[family.kind]
        whole = Sample(ALL, ALL, rows)
        if (reason := _misfit(family, whole, settings)) or family.takes == "models":
            trials.append(Trial(family, whole, reason))
            continue
        if family.kind not in samples:
            samples[family.kind] = list(series_samples(rows))
        for sample in samples[family.kind]:
            reason = _misfit(family, sample, settings)
            parts = sample.panels if family.takes == "panel" and not reason else [sample]
            trials += [Trial(family, part, _misfit(family, part, settings)) for part in parts]
        lacking = set(table["model"].unique()) - set(rows["model"].unique())
        empty = [Sample(model, ALL, rows[:0]) for model in sorted(lacking)]
        trials += [Trial(family, sample, _misfit(family, sample, settings)) for sample in empty]
    return trials


def _misfit(family: Family, sample: Sample, settings: Settings) -> str:
    if sample.table.empty:
        return f"There are no {family.kind} forecasts."
    if family.needs_outcomes and not sample.has_outcomes:
        return "There are no outcomes (see --observed)."
    if family.needs_regressors and settings.regressors is None:
        return "There are no regressors (see --regressors)."
    if family.needs_horizons and len(sample.horizons) < 2:
        return "There is only one horizon."
    if family.takes == "models" and sample.table["model"].nunique() < 2:
        return "There is only one model."
    if sample.most_dates < family.needs_dates:
        return (
            f"Too few dates: no horizon has more than {sample.most_dates}, and "
            f"{family.needs_dates} are needed."
        )
    return ""


def _with_medians(points: pd.DataFrame, quantiles: pd.DataFrame) -> pd.DataFrame:
    """A point test that is asked for by name takes the medians of a model with nothing else."""
    medians = quantiles[(quantiles["level"] == 0.5) & ~quantiles["model"].isin(points["model"])]
    return pd.concat([points, medians])


def _require_affordable(quantiles: pd.DataFrame, settings: Settings) -> None:
    cells = quantiles.groupby(["model", *CELL], sort=False).ngroups
    draws = settings.bootstrap["draws"]
    if draws * cells > MOST_CELL_DRAWS:
        raise ForecheckError(
            f"{draws:,} draws of {cells:,} cells are past the limit of {MOST_CELL_DRAWS:,} draws "
            "times cells. Use fewer --draws, or check a part of the file with --where."
        )
