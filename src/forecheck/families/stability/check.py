"""When one model went wrong, or when the best rival led the benchmark."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.result import show_pvalue
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.shared.scores import scores
from forecheck.families.stability.function import DRAWS, Stability, stability


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> Stability:
    model = benchmark = None
    if len(forecasts.models) > 1:
        ranking = earlier.get("rank_models")
        order = ranking.cells if ranking else scores(forecasts).sort_values("score")
        benchmark = ranking.model if ranking else settings.benchmark or forecasts.models[0]
        model = next((name for name in order["model"] if name != benchmark), None)
    draws = settings.draws or DRAWS
    return stability(forecasts, model, benchmark=benchmark, draws=draws, seed=settings.seed)


def _explain(result: Stability, size: float) -> Finding:
    strength = f"(p-value {show_pvalue(result.pvalue)}, not counted in the verdict)"
    return Finding(f"Over time: {result.when()} {strength}." * (result.pvalue <= size))


FAMILIES = [
    Family(
        "stability",
        "Stability",
        tuple(Kind),
        "models",
        _run,
        _explain,
        needs_models=1,
        needs_dates=60,
    )
]
