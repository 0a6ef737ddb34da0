from scipy.stats import binomtest

from forecheck.core.forecasts import Kind
from forecheck.core.result import Result
from forecheck.families.family import Family, Finding


def run(forecasts, settings, earlier):
    table = forecasts.to_frame()
    high = table["forecast"] > table["observed"]
    test = binomtest(high.sum(), len(high))
    return Result(
        test="toy",
        title="Signs of the errors",
        null="half of the forecasts are too high.",
        statistic=test.statistic,
        pvalue=test.pvalue,
        nobs=len(high),
        cells=high.groupby(table["horizon"]).mean().reset_index(name="share_high"),
        series=forecasts.series[0],
        model=forecasts.models[0],
    )


def explain(result, size):
    return Finding(f"The toy finds {result.statistic:.0%} too high.")


FAMILIES = [Family("toy", "Toy signs", (Kind.MEAN,), "series", run, explain)]
