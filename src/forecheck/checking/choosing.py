"""Which family runs on which forecasts, and why the others do not."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache

import pandas as pd

from forecheck.checking.portions import Portion, series_portions
from forecheck.checking.settings import MOST_CELL_DRAWS
from forecheck.core.errors import TOO_FEW_DATES, ForecheckError
from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.frames import rows_where
from forecheck.core.histories import cell_starts
from forecheck.core.timeline import Case
from forecheck.families.family import Brief, Family, Settings
from forecheck.families.registry import USUAL_DRAWS, all_families

ALL = ""  # as a model or series: every one
NO_OUTCOMES = "no_outcomes"


@dataclass
class Trial:
    """One family on one portion. Once it is done, it has a `brief` or the `obstacle` to one.

    Its `weight` in the verdict is 0 if it does not count.
    """

    family: Family
    portion: Portion
    obstacle: ForecheckError | None = None
    brief: Brief | None = field(default=None, repr=False)
    weight: float = 0


def wanted_families(settings: Settings) -> list[Family]:
    return [family for family in all_families() if _is_wanted(family, settings)]


def plan_trials(
    forecasts: Forecasts,
    table: pd.DataFrame,
    settings: Settings,
    families: list[Family] | None = None,
    only: Collection[Case] | None = None,
) -> list[Trial]:
    """`table` has those of the timed rows that can be tested; `only` picks models and series."""
    families = wanted_families(settings) if families is None else families
    # Families of the same kinds share their portions, and so see each other's results.
    wholes = {
        kinds: Portion(forecasts, ALL, ALL, _rows_for(kinds, table, settings))
        for kinds in {family.kinds for family in families}
    }
    portions = cache(lambda kinds: list(series_portions(wholes[kinds], only)))
    models = cache(lambda kinds: set(wholes[kinds].table["model"].unique()))
    trials, every_model = [], set(table["model"].unique())
    for family in families:
        whole = wholes[family.kinds]
        parts = [whole]
        if family.takes == "pool":
            parts = list(_pools(family, whole))
        elif family.takes != "models" and not _misfit(family, whole, settings):
            parts = []
            for portion in portions(family.kinds):
                cut = family.takes == "panel" and not _misfit(family, portion, settings)
                parts += portion.panels if cut else [portion]
            lacking = every_model - models(family.kinds)
            parts += [Portion(forecasts, model, ALL, table[:0]) for model in sorted(lacking)]
        if not family.rare or family.name in settings.tests or _has_its_kind(family, whole):
            trials += [Trial(family, part, _misfit(family, part, settings)) for part in parts]
    _require_affordable(trials, settings)
    return trials


def _pools(family: Family, whole: Portion) -> Iterator[Portion]:
    horizons = whole.table["horizon"]
    ahead = rows_where(whole.table, horizons >= min(0, horizons.max()))
    if ahead["series"].nunique() > 1:
        sizes = ahead["model"].value_counts(sort=False)  # in the order of the rows
        for model, stop in sizes.cumsum().items():
            rows = ahead.iloc[stop - sizes[model] : stop]
            if family.pools and family.pools(rows):
                yield Portion(whole.source, str(model), ALL, rows)


def _is_wanted(family: Family, settings: Settings) -> bool:
    able = settings.regressors is not None or not family.needs_regressors
    brought = able and family.extends in settings.tests
    return not (settings.tests or family.on_request) or family.name in settings.tests or brought


def _rows_for(kinds: tuple[Kind, ...], table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """A test of means that is asked for by name takes the medians of a model that has none."""
    chosen = table["kind"].isin(kinds)
    if settings.tests and Kind.MEAN in kinds:
        chosen |= (table["level"] == 0.5) & ~table["model"].isin(table["model"][chosen].unique())
    return rows_where(table, chosen)


def _has_its_kind(family: Family, portion: Portion) -> bool:
    table = portion.table
    if family.needs_shortfall:
        return "shortfall" in table and bool(table["shortfall"].notna().any())
    return not table.empty


def _misfit(family: Family, portion: Portion, settings: Settings) -> ForecheckError | None:
    if portion.table.empty:
        kinds = " or ".join("point" if kind is Kind.MEAN else kind for kind in family.kinds)
        return ForecheckError(f"There are no {kinds} forecasts.", code=f"no_{family.kinds[0]}")
    if not _has_its_kind(family, portion):
        return ForecheckError("There is no expected shortfall.", code="no_shortfall")
    if family.needs_outcomes and not portion.extent.has_outcomes:
        return ForecheckError("There are no outcomes (see --observed).", code=NO_OUTCOMES)
    if family.needs_regressors and settings.regressors is None:
        return ForecheckError("There are no regressors (see --regressors).", code="no_regressors")
    if family.needs_horizons and len(portion.extent.horizons) < 2:
        return ForecheckError("There is only one horizon.", code="one_horizon")
    if family.takes == "models" and portion.table["model"].nunique() < family.needs_models:
        return ForecheckError("There is only one model.", code="one_model")
    if portion.extent.most_dates < family.needs_dates:
        return ForecheckError(
            f"Too few dates: no horizon has more than {portion.extent.most_dates}, and "
            f"{family.needs_dates} are needed.",
            code=TOO_FEW_DATES,
        )
    return None


def _require_affordable(trials: list[Trial], settings: Settings) -> None:
    drawn = {
        trial.portion
        for trial in trials
        if trial.family.bootstrap and trial.family.takes == "panel" and not trial.obstacle
    }
    cells = sum(len(cell_starts(portion.table)) for portion in drawn)
    draws = settings.draws or USUAL_DRAWS
    if draws * cells > MOST_CELL_DRAWS:
        raise ForecheckError(
            f"{draws:,} draws of {cells:,} cells are past the limit of {MOST_CELL_DRAWS:,} draws "
            "times cells. Use fewer --draws, or check a part of the file with --where."
        )
