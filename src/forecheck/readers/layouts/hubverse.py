"""A hubverse hub, such as FluSight, or any part of its model output."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from forecheck.readers.files.cell_table import TEXT, CellTable
from forecheck.readers.files.loading import SUFFIXES
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import listing
from forecheck.readers.names import folded
from forecheck.readers.parsing.numbers import missing


class Hubverse(Layout):
    title = "a hubverse hub"
    signatures = ("output_type output_type_id value",)
    subfolder, markers = "model-output", ("output_type",)
    one_forecast_column = further_labels = files_are_models = horizons_rule = True

    @classmethod
    def outcomes_in(cls, folder: Path) -> Path | None:
        patterns = [f"target-data/{name}" for name in ("time-series.*", "oracle-output.*", "*")]
        for pattern in (*patterns, "target*") if (folder / cls.subfolder).is_dir() else ():
            found = [path for path in folder.glob(pattern) if path.suffix.lower() in SUFFIXES]
            if len(found) == 1:
                return found[0]
        targets = folder / "target-data"  # with a file for each target
        flat = targets.is_dir() and all(path.is_file() for path in targets.iterdir())
        return (
            targets
            if flat and (folder / cls.subfolder).is_dir() and any(targets.iterdir())
            else None
        )

    def prepare(self, table: CellTable) -> CellTable:
        """Quantiles, medians and means of targets that have a date; samples in place of none."""
        output, level = table.named(["output_type", "output_type_id"])
        self.roles.setdefault("level", level)
        types = table.labels(output).map(folded)
        if (unknown := ~types.isin(["quantile", "mean", "median", "pmf", "cdf", "sample"])).any():
            table.refuse(unknown, output, "is not an output type of a hub")
        wanted = ["quantile", "mean"] + ([] if (types == "quantile").any() else ["median"])
        levels = table.cells[level].astype(TEXT).fillna("")
        levels = levels.mask(types == "mean", "").mask(types == "median", "0.5")
        teams = [table.labels(name) for name in [table.by_name("model", table.columns)] if name]
        teams = teams or [table.file_of_row[table.cells.index]]
        drawn = (types == "sample") & ~(types == "quantile").groupby(
            teams, observed=True
        ).transform("any")
        columns = {level: levels.mask(drawn, "")}
        if drawn.any():
            self.roles["sample"], columns["sample"] = "sample", levels.where(drawn, "")
        table, kept = (
            replace(table, cells=table.cells.assign(**columns)),
            types.isin(wanted) | drawn,
        )
        table = table.keep(kept, f"of output type {listing(sorted(types[~kept].unique()))}")
        timing = [c for c in (table.find("horizon"), table.by_name("date", table.columns)) if c]
        if timing:
            undated = np.all([missing(table, column) for column in timing], axis=0)
            table = table.keep(~undated, "without a horizon, such as a season's peak")
        return table
