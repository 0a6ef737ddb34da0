"""The paper's section 5, or else the same tests of the QADL medians."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.panel import balanced_panel
from forecheck.families.directive.function import directive
from forecheck.families.directive.result import DirectiveResult
from forecheck.studies.headline import with_headline
from forecheck.studies.tables import cell_rows, result_rows

_PAPER = {"bandwidth": "auto", "centred": True, "standardise": False}
_LINEAR = {"level_model": "linear"}
_EXPECTILE = {"functional": "expectile"}


class _Case(NamedTuple):
    variant: str
    forecasts: Forecasts
    options: Mapping[str, Any]


def evaluate_paper(forecasts: pd.DataFrame) -> dict[str, pd.DataFrame]:
    main, late, rain = (
        Forecasts(forecasts).select(model=name) for name in ("main", "late", "hres")
    )
    # Neither last quarter's growth nor today's rain is known when the next forecast is made.
    ours = {"instruments": ["outcome", "forecast"], "delay": 1}
    paper = {**ours, **_PAPER}
    when_wet = {**_EXPECTILE, "level_model": _linear_when_positive, "start": [0, 0]}
    results = _evaluate(
        [
            _Case("late", late, paper),
            _Case("constant", main, paper),
            _Case("main", main, paper | _LINEAR),
            _Case("spline", main, {**_PAPER, "functional": "spline", "delay": 1}),
            _Case("robust_constant", main, ours),
            _Case("robust", main, ours | _LINEAR),
            _Case("constant", rain, paper | _EXPECTILE),
            _Case("main", rain, paper | when_wet),
            _Case("robust_constant", rain, ours | _EXPECTILE),
            _Case("robust", rain, ours | when_wet),
        ]
    )
    for own in (main, rain):
        results = with_headline(results, own, "directive", delay=1)
    return results


def evaluate_medians(forecasts: pd.DataFrame) -> dict[str, pd.DataFrame]:
    everything, cases = Forecasts(forecasts), []
    for name in forecasts["series"].unique():
        own = everything.select(series=name)
        nearest = own.select(horizon=own.horizons[0])
        cases += [
            _Case("constant", nearest, _PAPER),
            _Case("main", nearest, _PAPER | _LINEAR),
            _Case("expectile", nearest, _PAPER | _LINEAR | _EXPECTILE),
            _Case("all_horizons", own, {}),
        ]
    return with_headline(_evaluate(cases), everything, "directive")


def _linear_when_positive(state: np.ndarray, theta: np.ndarray) -> np.ndarray:
    """A forecast of no rain is the least that can fall: the expectile of level zero."""
    return ndtr(theta[0] + theta[1] * state) * (state > 0)


def _evaluate(cases: Iterable[_Case]) -> dict[str, pd.DataFrame]:
    """A case that cannot be computed has its cause in `estimates`, and is in no other frame."""
    frames: dict[str, list[pd.DataFrame]] = {
        name: [] for name in ("tests", "cells", "estimates", "curves", "observations")
    }
    for variant, forecasts, options in cases:
        panel = balanced_panel(forecasts, Kind.MEAN, min_dates=0)
        shape = options.get("level_model", "constant")
        about = {
            "variant": variant,
            "series": panel.series,
            "model": panel.model,
            "functional": options.get("functional", "quantile"),
            "level_model": "linear_positive" if callable(shape) else shape,
            "estimator": "paper" if options.get("centred") else "default",
            "T": len(panel.dates),
        }
        if variant == "main":
            columns = {"forecast": panel.values[:, 0], "observed": panel.observed[:, 0]}
            rows = pd.DataFrame({"series": panel.series, "date": panel.dates, **columns})
            frames["observations"].append(rows)
        try:
            result = directive(forecasts, **options)
        except ForecheckError as error:
            frames["estimates"].append(pd.DataFrame([about | {"failure": str(error)}]))
            continue
        frames["tests"].append(result_rows([result], "directive", variant))
        frames["cells"].append(cell_rows([result], variant))
        frames["estimates"].append(pd.DataFrame([about | _numbers(result)]))
        if shape != "constant" and about["estimator"] == "paper":
            frames["curves"].append(_curve(result).assign(**about))
    if not frames["curves"]:
        causes = pd.concat(frames["estimates"])["failure"]
        raise ForecheckError(f"No directive could be estimated. {causes[causes != ''].iloc[0]}")
    return {name: pd.concat(parts, ignore_index=True) for name, parts in frames.items()}


def _numbers(result: DirectiveResult) -> dict[str, Any]:
    numbers = {"failure": "", "nobs": result.nobs, "J": result.statistic, "J_pvalue": result.pvalue}
    if result.settings["functional"] == "spline" or len(result.cells) > 1:
        return numbers
    for j, row in enumerate(result.covariance):
        numbers |= {f"theta{j}": result.parameters[j], f"se_theta{j}": np.sqrt(row[j])}
        numbers |= {f"cov{j}{k}": value for k, value in enumerate(row)}
    if len(result.parameters) == 2:
        numbers["slope_pvalue"] = result.wald([0, 1]).pvalue
    return numbers


def _curve(result: DirectiveResult) -> pd.DataFrame:
    narrow = result.level_curve(confidence=0.6)
    return result.level_curve(confidence=0.9).assign(low60=narrow["low"], high60=narrow["high"])
