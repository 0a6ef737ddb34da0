"""What a layout can say of its tables, and what the columns of one table turn out to be."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.names import NAMES, key
from forecheck.readers.parsing.value_columns import ValueColumn


@dataclass
class Layout:
    """A subclass sets what is particular to it, and takes a line in `registry.LAYOUTS`."""

    title: ClassVar[str]
    signatures: ClassVar[tuple[str, ...]] = ()  # it has all the column names of one of these
    subfolder: ClassVar[str] = ""  # where a folder keeps the forecasts
    homemade: ClassVar[bool] = False  # nothing but their names says what the columns are
    fixed_columns: ClassVar[bool] = False  # `prepare` finds them all
    one_forecast_column: ClassVar[bool] = False
    keeps_all_columns: ClassVar[bool] = False  # those with no level too, beside those with one
    further_labels: ClassVar[bool] = False  # any other column can be part of the target
    markers: ClassVar[tuple[str, ...]] = ()  # columns that `prepare` has used up
    files_are_models: ClassVar[bool] = False
    split_role: ClassVar[str] = "date"  # of a date in several columns
    frequency: ClassVar[str | None] = None
    aggregate: ClassVar[str | None] = None  # of finer outcomes
    real_time: ClassVar[bool] = False  # the origin's own period is unknown, and data is revised
    days_to_deadline: ClassVar[int] = 0  # from the origin, for the vintage that was seen
    horizons_rule: ClassVar[bool] = False  # data comes late, so a target may precede its origin
    outcome_of_origin: ClassVar[bool] = False  # and not of the target, where a row has one
    usual_width: ClassVar[int] = 90  # of an interval; an example for messages

    # The columns of date, origin, horizon, level, width, observed and model.
    roles: dict[str, str] = field(default_factory=dict)
    split_date: tuple[str, ...] = ()  # year, quarter or month, and perhaps day
    series: list[str] = field(default_factory=list)
    values: list[ValueColumn] = field(default_factory=list)
    spreads: dict[str, list[str]] = field(default_factory=dict)  # as if the user had named them
    outcomes: str = ""  # in words, where they are not simply a column
    horizon_unit: str | None = None  # where the cells of the horizons name one
    fixed_events: bool = False  # the targets are years, forecast from within them and before
    nowcasts: bool = False  # rows that were left out had horizons of 0 or less

    @classmethod
    def fits(cls, table: CellTable) -> bool:
        return any(all(map(table.find, names.split())) for names in cls.signatures)

    @classmethod
    def outcomes_in(cls, folder: Path) -> Path | None:
        """The file of outcomes that comes with such forecasts, if there is no doubt."""
        return None

    def prepare(self, table: CellTable) -> CellTable:
        """Fill the roles that the user has left open, and leave out rows that are no forecasts."""
        return table

    def series_columns(self, table: CellTable, free: list[str]) -> list[str]:
        return [column for name in NAMES["series"][0] for column in free if key(column) == name]

    @property
    def dated(self) -> bool:
        return bool(self.split_date) or "date" in self.roles or "origin" in self.roles

    def unused(self, table: CellTable) -> list[str]:
        used = {*self.roles.values(), *self.split_date, *self.series}
        used |= {name for value in self.values for name in value.columns}
        return [c for c in table.columns if c not in used and key(c) not in self.markers]
