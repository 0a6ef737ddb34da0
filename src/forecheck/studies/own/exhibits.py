"""The section of the report on a user's file."""

from collections.abc import Mapping

import pandas as pd

from forecheck.checking.record import Record
from forecheck.checking.report import worst_case_figures
from forecheck.checking.tables import tests_table, verdict_table
from forecheck.checking.verdict import note_sentences, verdict_sentences
from forecheck.core.forecasts import Forecasts
from forecheck.core.presentation import Figure, Presentation, Table
from forecheck.families.family import Settings


def present(
    study: str, size: float | None, checked: Mapping[str, pd.DataFrame], forecasts: pd.DataFrame
) -> Presentation:
    frames = {name: frame for name, frame in checked.items() if name != "checks"}
    record = Record(**frames | {"tests": checked["checks"]}, size=size or Settings.size)
    exhibits: list[Table | Figure] = [
        verdict_table(record, f"{study}_verdicts"),
        *worst_case_figures(record, Forecasts(forecasts), study),
        tests_table(record.tests, f"{study}_tests"),
    ]
    return Presentation(
        verdict_sentences(record),
        exhibits,
        note_sentences(record),
        details=record.frames(),
        preface=record.notes_of("preface"),
    )
