"""All that a check found, as tables: what the verdict, the report and the files are made from."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import pandas as pd

from forecheck.families.registry import FAMILIES

CASE = ["model", "series"]
TEST = ["test", *CASE, "part"]


@dataclass(frozen=True, eq=False)
class Record:
    """A test is named by `test`, `model`, `series` and `part`, which is empty for all horizons.

    tests: a row for each that ran. Those `counted` make the verdict.
    cells: the tests' cells, stacked.
    skipped: a row for each that did not run, with its `reason`. No model or series means all.
    notes: the `text` of each `kind`: warning, reading, left out or recalibration.
    losses, recalibration: for each model and cell, where they were asked for and can be had.
    """

    tests: pd.DataFrame
    cells: pd.DataFrame
    skipped: pd.DataFrame
    notes: pd.DataFrame
    size: float
    losses: pd.DataFrame | None = None
    recalibration: pd.DataFrame | None = None

    @property
    def case_tests(self) -> pd.DataFrame:
        """The tests of one model and series each: all but comparisons of models."""
        comparisons = [name for name, family in FAMILIES.items() if family.takes == "models"]
        return self.tests[~self.tests["test"].isin(comparisons)]

    def said(self, *kinds: str) -> list[str]:
        return list(self.notes["text"][self.notes["kind"].isin(kinds)])

    def frames(self) -> Mapping[str, pd.DataFrame]:
        held = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in held.items() if isinstance(value, pd.DataFrame)}
