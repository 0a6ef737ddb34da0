"""A forecast table of R's fable, with `.model`, `.mean` and the distribution as text."""

from dataclasses import replace

import pandas as pd

from forecheck.readers.files.cell_table import TEXT, CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import quote
from forecheck.readers.parsing.dates import looks_like_dates, quiet_dates
from forecheck.readers.parsing.numbers import is_numeric

_NUMBER = r"\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*"
_NORMAL = rf"^N\({_NUMBER},{_NUMBER}\)$"
_DISTRIBUTION = r"[\w.]+[(\[].*\d[)\]]+$"
_INTERVAL = rf"^\[{_NUMBER},{_NUMBER}\]([\d.]+)$"


class Fable(Layout):
    title = "a forecast table of fable"
    further_labels = True

    @classmethod
    def fits(cls, table: CellTable) -> bool:
        return {".model", ".mean"} <= set(table.columns)

    def prepare(self, table: CellTable) -> CellTable:
        cells, untested = table.cells.copy(), []
        for name in [
            name for name in table.columns if cells[name].dtype == TEXT and name != ".model"
        ]:
            texts = cells[name]
            if texts.str.match(_INTERVAL).any():  # from hilo()
                lower, upper, width = (part for _, part in texts.str.extract(_INTERVAL).items())
                for side, ends in (("lower", lower), ("upper", upper)):
                    cells[f"{side}_{width.dropna().iloc[0]}"] = ends.fillna("")
            elif texts.str.match(_DISTRIBUTION).mean() > 0.5:
                variance = texts.str.extract(_NORMAL)[1]
                if variance.notna().any():
                    cells["variance"] = variance.fillna("")
                untested += [name] * bool(variance.isna().any())
            else:
                continue
            del cells[name]
        if untested and not any("lower" in name for name in cells):
            table.notes.warn(
                f"some distributions in {quote(untested[0])} are not normal, and only their means "
                "were tested. Add intervals with fable's hilo().",
                "distribution_untested",
            )
        table = replace(table, cells=cells)
        timed = table.by_name("horizon", table.columns) or table.by_name("origin", table.columns)
        if (
            ".id" in cells
            and not timed
            and table.options["horizon"] is None
            and not self.roles.keys() & {"horizon", "origin"}
        ):
            return self._with_horizons(table)
        return table

    def _with_horizons(self, table: CellTable) -> CellTable:
        """Each `.id` of a cross-validation is one origin, and its forecasts start one step on."""
        dated = [
            name
            for name in table.columns
            if looks_like_dates(table, name) or name.lower() == "year"
        ]
        if not (column := self.roles.get("date") or next(iter(dated), None)):
            return table
        keys = [
            c for c in table.columns if c == ".id" or (c != column and not is_numeric(table, c))
        ]
        dates = pd.Series(quiet_dates(table, column), table.cells.index)
        horizons = dates.groupby([table.cells[name] for name in keys]).rank(method="dense")
        table.notes.assume("Each `.id` is an origin, one step before its first date.", "folds")
        return replace(table, cells=table.cells.drop(columns=".id").assign(horizon=horizons))
