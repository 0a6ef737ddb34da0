"""The parts of a check that only its files need: the split of the loss, and recalibration."""

from dataclasses import replace

from forecheck.checking.record import NOT_RECALIBRATED, Record
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.notes import Note
from forecheck.families.family import Settings
from forecheck.families.recalibration.decomposition import decompose_loss
from forecheck.families.recalibration.function import Recalibration, recalibrate

_NOT_SPLIT = "loss_not_split"


def with_recalibration(record: Record, mended: Recalibration) -> Record:
    notes = [note.reworded(f"Recalibration: {note}") for note in mended.notes]
    return replace(record.noted("recalibration", *notes), recalibration=mended.cells)


def in_depth(record: Record, forecasts: Forecasts, settings: Settings) -> Record:
    """Add the losses and the effect of recalibration, or a note on why one cannot be had."""
    if (
        Kind.QUANTILE in forecasts.kinds
        and record.losses is None
        and not record.has_note(_NOT_SPLIT)
    ):
        try:
            record = replace(record, losses=decompose_loss(forecasts))
        except ForecheckError as error:
            record = record.noted("left out", Note(f"The loss was not split. {error}", _NOT_SPLIT))
    if record.recalibration is None and not record.has_note(NOT_RECALIBRATED):
        try:
            mended = recalibrate(forecasts, min_history=settings.min_history)
        except ForecheckError as error:
            text = f"Recalibration was not tried. {error}"
            return record.noted("left out", Note(text, NOT_RECALIBRATED))
        record = with_recalibration(record, mended)
    return record
