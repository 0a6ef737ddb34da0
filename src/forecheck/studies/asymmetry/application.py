"""The paper's four instrument sets and two losses, on each series and horizon."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts
from forecheck.families.flexible_loss.function import PAPER_SETS, POWERS, flexible_loss
from forecheck.studies.headline import with_headline
from forecheck.studies.tables import result_rows

_MAIN = ("lin-lin", 4)


class _Case(NamedTuple):
    sample: str
    series: str
    forecasts: Forecasts


def evaluate_cbo(forecasts: pd.DataFrame, earlier_ends: Iterable[int]) -> dict[str, pd.DataFrame]:
    samples = {"main": forecasts}
    samples |= {f"to_{end}": forecasts[forecasts["date"].dt.year <= end] for end in earlier_ends}
    results = _evaluate(_Case(name, "balance", Forecasts(rows)) for name, rows in samples.items())
    return with_headline(results, Forecasts(forecasts), "asymmetry")


def evaluate_medians(forecasts: pd.DataFrame) -> dict[str, pd.DataFrame]:
    everything = Forecasts(forecasts)
    nearest = everything.select(horizon=everything.horizons[:2])
    results = _evaluate(_Case("main", name, nearest.select(series=name)) for name in nearest.series)
    return with_headline(results, nearest, "asymmetry")


def evaluate_paper(forecasts: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The paper lags its instruments by one year and ignores overlap at both horizons."""
    parts = []
    for horizon, rows in forecasts.groupby("horizon"):
        one_step = rows.assign(horizon=1).drop(columns="origin", errors="ignore")
        sample = "main" if horizon == forecasts["horizon"].min() else "year_ahead"
        frames = _evaluate(
            _Case(sample, name, Forecasts(own)) for name, own in one_step.groupby("series")
        )
        parts.append(frames | {"cells": frames["cells"].assign(horizon=horizon, sample="main")})
    results = {key: pd.concat([part[key] for part in parts], ignore_index=True) for key in parts[0]}
    return with_headline(results, Forecasts(forecasts), "asymmetry")


def _evaluate(cases: Iterable[_Case]) -> dict[str, pd.DataFrame]:
    """Instrument set 0 is our default. A test that cannot be computed has its cause in `cells`."""
    tests, cells = [], []
    for case, loss, number in product(cases, POWERS, (*PAPER_SETS, 0)):
        about = {"sample": case.sample, "loss": loss, "inst": number}
        try:
            result = flexible_loss(
                case.forecasts, loss=loss, **{"instruments": number} if number else {}
            )
        except ForecheckError as error:
            failed = {"series": case.series, "horizon": case.forecasts.horizons, "nobs": 0}
            cells.append(pd.DataFrame(failed).assign(note=f"Not tested. {error}", **about))
            continue
        cells.append(result.cells.assign(**about))
        if number != 1:  # With the constant alone there is no J test.
            words = [] if case.sample == "main" else [case.sample]
            if (loss, number) != _MAIN:
                words += [loss.replace("-", "_"), f"inst{number}" if number else "default"]
            tests.append(result_rows([result], "asymmetry", "_".join(words) or "main"))
    if not tests:
        raise ForecheckError(f"Flexible loss: {cells[0]['note'].iloc[0]}")
    return {
        "tests": pd.concat(tests, ignore_index=True),
        "cells": pd.concat(cells, ignore_index=True),
    }
