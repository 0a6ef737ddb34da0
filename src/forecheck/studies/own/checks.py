"""The check of a user's file, as the tables that the pipeline stores."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from forecheck.checking.mending import in_depth
from forecheck.checking.reading import read_inputs
from forecheck.checking.recording import record_check

_SHARED = ["test", "model", "series", "statistic", "pvalue", "nobs", "dropped"]
_SHARED += ["critical_90", "critical_95", "critical_99", "notes"]


def run_check(
    study: str,
    options: Mapping[str, Any],
    file: Path,
    observed: Path | None = None,
    regressors: Path | None = None,
) -> dict[str, pd.DataFrame]:
    """A test's variant is `main`, or its model if there are several, and then its horizons."""
    forecasts, settings = read_inputs(file, observed, regressors, options)
    record = in_depth(record_check(forecasts, settings), forecasts, settings)
    tests = record.tests
    names = tests["model"] if len(forecasts.models) > 1 else "main"
    variant = names + (": " + tests["part"]).where(tests["part"] != "", "")
    rows = tests.assign(study=study, variant=variant)[["study", "variant", *_SHARED]]
    return {**record.frames(), "checks": tests, "tests": rows}
