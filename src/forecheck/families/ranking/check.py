"""The leaderboard."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.ranking.function import Ranking, rank_models
from forecheck.families.registry import USUAL_DRAWS


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> Ranking:
    draws = settings.draws or USUAL_DRAWS
    return rank_models(forecasts, benchmark=settings.benchmark, draws=draws, seed=settings.seed)


def _explain(result: Ranking, size: float) -> Finding:
    return Finding(result.standing())


FAMILIES = [
    Family(
        "rank_models",
        "Ranking",
        tuple(Kind),
        "models",
        _run,
        _explain,
        also_shows=("diebold_mariano",),
        describes=True,
        needs_dates=1,
    )
]
