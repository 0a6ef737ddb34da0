"""The Philadelphia Fed's Survey of Professional Forecasters."""

import re

from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.parsing.value_columns import ValueColumn

_COLUMN = re.compile(
    r"(d?(?:[nrp]gdp|cprof|unemp|emp|indprod|housing|tbill|(?:t|baa)?bond|rconsum|rnresin|rresinv"
    r"|rfedgov|rslgov|rcbi|rexport|(?:core)?(?:cpi|pce)|spr_\w+|rr\d_\w+)_?)([1-6])",
    re.IGNORECASE,
)


class Survey(Layout):
    title = "the Survey of Professional Forecasters"
    fixed_columns = real_time = True
    split_role, frequency, aggregate = "origin", "quarter", "mean"
    days_to_deadline = 46  # It closes in the middle of its quarter.

    @classmethod
    def fits(cls, table: CellTable) -> bool:
        dated = table.find("year") and table.find("quarter")
        return bool(dated) and any(map(_COLUMN.fullmatch, table.columns))

    def prepare(self, table: CellTable) -> CellTable:
        """Suffix 1 is the quarter before the survey, 2 its own, and 3 to 6 the next four."""
        self.split_date = tuple(table.named(["year", "quarter"]))
        self.roles = {"model": forecaster} if (forecaster := table.find("id")) else {}
        self.values = [
            ValueColumn(match[0], horizon=int(match[2]) - 2, series=match[1].rstrip("_").upper())
            for match in filter(None, map(_COLUMN.fullmatch, table.columns))
        ]
        return table
