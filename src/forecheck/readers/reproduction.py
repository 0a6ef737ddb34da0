"""The options that spell out a reading, so that a later version of a file is read alike."""

from forecheck.readers.messages import Answer
from forecheck.readers.options import OPTIONS, ROLES, merged
from forecheck.readers.steps import Reading


def explicit_options(reading: Reading) -> Answer:
    """Those given, and what was found by name or assumed."""
    table, layout = reading.table, reading.layout
    options: Answer = dict(table.options)
    given = {o.name: options[o.name] for o in OPTIONS if options[o.name] not in (None, [], {})}
    found: Answer = {}
    if layout.homemade:  # Any other layout is known by its columns.
        # To name the columns of years would number their horizons from 0.
        skipped = ("date", "origin") if layout.fixed_events else ()
        columns: Answer = {r: c for r, c in layout.roles.items() if r in ROLES and r not in skipped}
        columns |= {"series": layout.series} if layout.series else {}
        found = {"columns": columns} if columns else {}
    if len(layout.values) > 1 and all(
        value.names_only_a_model and value.model for value in layout.values
    ):
        found["columns"] = found.get("columns", {}) | {"forecast": [v.name for v in layout.values]}
    if "forecast" in found.get("columns", {}) and any(value.shortfall for value in layout.values):
        del found["columns"]["forecast"]  # To name them would leave out their shortfall.
    if table.notes.has("horizon_assumed"):
        found["horizon"] = 1
    return merged(found, given)
