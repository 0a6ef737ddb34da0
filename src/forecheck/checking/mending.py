"""Whether recalibration would help, and the split of the loss."""

from dataclasses import replace

from forecheck.checking.multiplicity import rejecting, together
from forecheck.checking.record import CASE, NOT_RECALIBRATED, Record
from forecheck.checking.skips import place
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts, Kind, subset, timed_table
from forecheck.core.frames import rows_where
from forecheck.core.notes import Note
from forecheck.families.family import Settings
from forecheck.families.recalibration.decomposition import decompose_loss
from forecheck.families.recalibration.function import Recalibration, recalibrate
from forecheck.families.wording import percent

_NOT_SPLIT = "loss_not_split"
_LATEST_DATES = 3000  # the work of recalibration grows with their square
_FEWEST_JUDGED, _LEAST_GAIN = 20, 0.02


def line_advice(record: Record, forecasts: Forecasts, settings: Settings) -> list[Note]:
    """Try a recalibrating line where miscalibration is clearest, and say how it fared."""
    answers = record.answers
    found = answers[(answers["question"] == "calibration") & (answers["weight"] > 0)]
    found = rejecting(found, record.size).dropna(subset="horizon")
    if found.empty or found["small"].all() or not together(record.tests) <= record.size:
        return []
    worst, table = found.loc[(found["pvalue"] / found["weight"]).idxmin()], timed_table(forecasts)
    rows = table
    for key in ("series", "model", "horizon"):
        rows = rows_where(rows, rows[key] == worst[key])
    latest = rows["date"].rank(method="dense", ascending=False) <= _LATEST_DATES
    try:
        mended = recalibrate(
            subset(forecasts, rows.index[latest]), min_history=settings.min_history
        )
    except ForecheckError:  # too few dates to try, and so nothing to recommend
        return []
    cells = mended.cells[mended.cells["nobs"] >= _FEWEST_JUDGED].dropna(subset="change")
    if cells.empty:
        return []
    change, best = cells["change"].mean(), cells.loc[cells["change"].idxmin()]
    whose = f" of {place(worst[CASE])}" * (len(forecasts.timeline.calendars) > 1)
    tried = (
        f"Out of sample, a recalibrating line changed the loss{whose} at horizon "
        f"{worst['horizon']} by {change:+.1%}"
    )
    if change > -_LEAST_GAIN:
        return [Note(f"{tried}, so we do not recommend one.", "line_did_not_help")]
    level = f" at level {percent(best['level'])}" if best["level"] > 0 else ""
    line = f"{best['intercept']:.4g} {'-' if best['slope'] < 0 else '+'} {abs(best['slope']):.3g}"
    text = (
        f"{tried}. The latest{level} is {line} x forecast. --recalibrated OUT or fc.recalibrate "
        "applies such lines."
    )
    return [Note(text, "line_helped")]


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
