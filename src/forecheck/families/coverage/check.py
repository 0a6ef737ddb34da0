"""Whether a rival covers better than the benchmark."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.result import show_pvalue
from forecheck.families.coverage.function import compare_coverage
from forecheck.families.coverage.result import CoverageResult
from forecheck.families.family import Earlier, Family, Finding, Settings


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> CoverageResult:
    return compare_coverage(forecasts, benchmark=settings.benchmark, **settings.bootstrap)


def _explain(result: CoverageResult, size: float) -> Finding:
    test = f"forecheck's repaired coverage test, p-value {show_pvalue(result.pvalue)}"
    if result.pvalue > size:
        return Finding(f"No model covers significantly better than {result.model} ({test}).")
    other = result.cells["rival"].iloc[0] if result.better == result.model else result.model
    return Finding(f"{result.better} covers better than {other} ({test}).")


FAMILIES = [
    Family(
        "compare_coverage",
        "Coverage against rivals",
        (Kind.QUANTILE,),
        "models",
        _run,
        _explain,
        also_shows=("compare_quantile_models",),
    )
]
