"""All that a check found, as tables: what the verdict, the report and the files are made from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import pandas as pd

from forecheck.core.notes import Note
from forecheck.families.family import Family
from forecheck.families.registry import all_families

CASE = ["model", "series"]
NOT_RECALIBRATED = "not_recalibrated"
SCREENED = "screened"
TEST = ["test", *CASE, "part"]
_NOTE = ["kind", "text", "code"]


@dataclass(frozen=True, eq=False)
class Record:
    """A test is named by `test`, `model`, `series` and `part`, which is empty for all horizons.

    tests: a row for each that ran. Those `counted` make the verdict, by their `weight`.
    answers: a row for each `question` that a test answers, with its p-value and its finding.
    cells: the tests' cells, stacked. In both, `test_row` is the test's row.
    curves: what some tests have to draw, likewise.
    skipped: a row for each that did not run, with its `reason` and that reason's `code`. No model
        or series means all.
    notes: `text` and `code`, of each `kind`: preface, advice, warning, reading, left out or
        recalibration.
    losses, recalibration: for each model and cell, where they were asked for and can be had.
    """

    tests: pd.DataFrame
    answers: pd.DataFrame
    cells: pd.DataFrame
    skipped: pd.DataFrame
    size: float
    notes: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_NOTE))
    losses: pd.DataFrame | None = None
    recalibration: pd.DataFrame | None = None
    curves: pd.DataFrame | None = None

    @cached_property
    def case_tests(self) -> pd.DataFrame:
        """The tests of one model and series each."""
        return self._taking("series", "panel")

    @cached_property
    def pooled(self) -> pd.DataFrame:
        return self._taking("pool")

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        return self._taking("models")

    def _taking(self, *takes: str) -> pd.DataFrame:
        names = [family.name for family in all_families() if family.takes in takes]
        return self.tests[self.tests["test"].isin(names)]

    def only(self, tests: pd.DataFrame) -> "Record":
        """With these of its tests, and their answers and cells."""
        answers, cells = (f[f["test_row"].isin(tests.index)] for f in (self.answers, self.cells))
        return replace(self, tests=tests, answers=answers, cells=cells)

    def notes_of(self, *kinds: str) -> list[str]:
        return list(self.notes["text"][self.notes["kind"].isin(kinds)])

    def has_note(self, code: str) -> bool:
        return bool((self.notes["code"] == code).any())

    def noted(self, kind: str, *notes: Note) -> "Record":
        rows = [*self.notes.to_numpy().tolist(), *([kind, n.sentence, n.code] for n in notes)]
        return replace(self, notes=pd.DataFrame(rows, columns=_NOTE))

    def frames(self) -> Mapping[str, pd.DataFrame]:
        given = ((own.name, getattr(self, own.name)) for own in fields(self))
        return {name: held for name, held in given if isinstance(held, pd.DataFrame)}


def cells_by_family(cells: pd.DataFrame) -> Iterator[tuple[Family, pd.DataFrame]]:
    """In the order of the registry."""
    present = set(cells["test"].unique())
    for family in all_families():
        if family.name in present:
            yield family, cells[cells["test"] == family.name]
