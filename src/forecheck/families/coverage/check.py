"""Whether a rival covers better than the benchmark."""

from typing import Any

from forecheck.checking.settings import Settings
from forecheck.families.family import Family, Finding


def _run(forecasts: Any, settings: Settings, earlier: dict[str, Any]) -> Any:
    from forecheck.families.coverage.function import compare_coverage

    chosen: dict[str, Any] = {} if settings.draws is None else {"draws": settings.draws}
    return compare_coverage(
        forecasts,
        benchmark=settings.benchmark,
        block_length=settings.block_length,
        seed=settings.seed,
        **chosen,
    )


def _explain(result: Any, size: float) -> Finding:
    from forecheck.core.result import show_pvalue

    test = f"forecheck's repaired coverage test, p-value {show_pvalue(result.pvalue)}"
    if result.pvalue > size:
        return Finding(f"No model covers significantly better than {result.model} ({test}).")
    other = result.cells["rival"].iloc[0] if result.better == result.model else result.model
    return Finding(f"{result.better} covers better than {other} ({test}).")


FAMILY = Family("compare_coverage", "Coverage against rivals", "quantile", "models", _run, _explain)
