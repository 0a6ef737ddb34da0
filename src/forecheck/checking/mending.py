"""The parts of a check that only its files need: the split of the loss, and recalibration."""

from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from forecheck.checking.record import Record
from forecheck.checking.settings import Settings
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts

if TYPE_CHECKING:
    from forecheck.families.recalibration.function import Recalibration


def recalibrated(forecasts: Forecasts, settings: Settings) -> "Recalibration":
    from forecheck.families.recalibration.function import recalibrate

    return recalibrate(forecasts, delay=settings.delay, min_history=settings.min_history)


def with_recalibration(record: Record, mended: "Recalibration") -> Record:
    notes = [f"Recalibration: {note}" for note in mended.notes]
    return replace(_noted(record, "recalibration", *notes), recalibration=mended.cells)


def in_depth(record: Record, forecasts: Forecasts, settings: Settings) -> Record:
    """Add the losses and the effect of recalibration, or a note on why one cannot be had."""
    from forecheck.families.recalibration.decomposition import decompose_loss

    try:
        if forecasts.levels:
            record = replace(record, losses=decompose_loss(forecasts))
    except ForecheckError as error:
        record = _noted(record, "left out", f"The loss was not split. {error}")
    try:
        if record.recalibration is None:
            record = with_recalibration(record, recalibrated(forecasts, settings))
    except ForecheckError as error:
        record = _noted(record, "left out", f"Recalibration was not tried. {error}")
    return record


def _noted(record: Record, kind: str, *texts: str) -> Record:
    rows = [*record.notes.to_numpy().tolist(), *([kind, text] for text in texts)]
    return replace(record, notes=pd.DataFrame(rows, columns=record.notes.columns))
