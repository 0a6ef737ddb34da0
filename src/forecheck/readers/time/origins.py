"""Moving each origin into the last period whose outcome was known."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import DAY, Calendar, show_date
from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.options import hint
from forecheck.readers.time.periods import period_name

_MOVED = (
    "The outcome of the period in which a forecast was made is taken as not yet known: "
    "origins are set to the period before, and horizon {} is the first unknown one."
)


def settle_origins(
    rows: pd.DataFrame,
    table: CellTable,
    calendar: Calendar,
    coarser: dict[int, Calendar],
    layout: Layout,
) -> None:
    """`coarser` has the calendars of the series that do not follow `calendar`.

    Whoever forecasts horizon 0, or writes in the middle of a period, does not yet know that
    period's outcome. A test that took it for known would look ahead.
    """
    nowcasts = layout.real_time or layout.nowcasts or bool((rows["horizon"] <= 0).any())
    parts = [(rows["series"] == series, own) for series, own in coarser.items()]
    for part, own in [(~rows["series"].isin(coarser), calendar), *parts]:
        if not part.any():
            continue
        origins = _last_known(rows[part], table, own, nowcasts, layout.horizons_rule)
        if origins is None:
            del rows["origin"]
            return
        rows.loc[part, "origin"] = origins.to_numpy()


def _last_known(
    rows: pd.DataFrame, table: CellTable, calendar: Calendar, nowcasts: bool, late_data: bool
) -> pd.Index | None:
    """None where only the horizons can tell."""
    horizons = rows["horizon"].to_numpy()
    dates, origins = pd.Index(rows["date"]), pd.Index(rows["origin"])
    by_position = calendar.unit == "position"
    lead = (
        np.sign((dates - origins) / DAY)
        if by_position
        else calendar.number(dates) - calendar.number(origins)
    )
    if (bad := (np.asarray(lead) < 0) & (horizons > 0)).any():
        if late_data or _rises_with(horizons, calendar.number(dates), origins):
            table.notes.assume(
                "Horizon 1 ends before the origin, so it is the first period without data.",
                "late_data",
            )
            return None
        row = rows.iloc[int(bad.argmax())]
        raise ForecheckError(
            f"{table.place(row['row'])}: the target date {show_date(row['date'])} is before the "
            f"origin {show_date(row['origin'])}, at horizon {row['horizon']}. If they are "
            f"swapped, name them with {hint('columns', 'date=NAME')}."
        )
    if by_position:
        early = np.asarray(lead) <= 0
        if (early & (horizons > 0)).any():  # made on the morning of the day: the horizon rules
            return None
        if (early & (horizons == 0)).any():
            origins = _step_before(origins, dates)
            table.notes.add(_MOVED.format(0), "origins_moved")
        return origins
    if (lead < horizons - 1).any():
        table.notes.warn(
            f"the horizons do not count {period_name(calendar)}, as the dates do, so "
            "tests allow for more overlap than there is. To count them from the origins, "
            f"set {hint('columns', 'horizon=')}.",
            "horizons_in_other_periods",
        )
        return origins
    unknown = calendar.number(dates) - calendar.last_ended(origins, dates)
    needed = np.maximum(horizons + nowcasts, unknown)
    if (late := lead < needed).any():
        origins = origins.where(~late, calendar.shift(dates, -needed.astype(np.int64)))
        first = int((horizons - needed + 1)[late].min())
        table.notes.add(_MOVED.format(first), "origins_moved")
    return origins


def _rises_with(horizons: np.ndarray, targets: np.ndarray, origins: pd.Index) -> bool:
    """Whether each origin's targets follow its horizons, as they would not if swapped."""
    paths = pd.DataFrame({"start": targets - horizons, "horizon": horizons}).groupby(origins)
    counts = paths.nunique()
    return bool((counts["start"] == 1).all() and (counts["horizon"] > 1).any())


def _step_before(origins: pd.Index, dates: pd.Index) -> pd.Index:
    """The trading day, or the time of day, before each origin."""
    steps = pd.DatetimeIndex(origins.append(dates).unique()).sort_values()
    if steps.is_normalized or len(steps) < 2:
        usual = (steps - pd.offsets.BDay()).as_unit("us")
    else:
        usual = steps - (steps[1:] - steps[:-1]).min()
    previous = steps[:-1].insert(0, usual[0])
    return previous.where(steps - previous < 5 * DAY, usual)[steps.get_indexer(origins)]
