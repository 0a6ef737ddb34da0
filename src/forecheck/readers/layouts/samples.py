"""Random draws, in a column each or in rows that one column numbers."""

import re

from forecheck.core.forecasts import Kind
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.names import key
from forecheck.readers.parsing.value_columns import POINT, ValueColumn

_DRAW = re.compile(
    r"(?:(.*?)[-_ .])?(?:s|sample|draw|sim|simulation|member|ens|path|rep)[-_ .]?(\d+)", re.I
)
_FEWEST = 5  # Fewer numbered columns are more likely to be models or scenarios.


def find_sample_column(table: CellTable, layout: Layout, free: list[str]) -> None:
    """`sample` can also say `train` or `test`. Draws are what makes rows of one date differ."""
    if "level" in layout.roles or not (column := table.by_name("sample", free)):
        return
    keys = [name for role, name in layout.roles.items() if role != "observed"]
    keys += [*layout.split_date, *layout.series]
    if key(column) == "sample_id" or (
        layout.dated
        and table.cells.duplicated(keys).mean() >= 0.5
        and table.cells[column].nunique() > 2
    ):
        layout.roles["sample"] = column


def sample_columns(table: CellTable, names: list[str]) -> list[ValueColumn]:
    """darts' `sales_s0`, or `draw1`. With the option `wide`, any."""
    matches = {name: match for name in names if (match := _DRAW.fullmatch(name))}
    if table.options["wide"] == "sample" and len(matches) < 2:
        numbered = [name for name in names if re.search(r"\d$", name)] or names
        return [ValueColumn(name, kind=Kind.SAMPLE, sample=n) for n, name in enumerate(numbered)]
    if table.options["wide"] != "sample" and (len(matches) < _FEWEST or table.options["wide"]):
        return []
    return [
        ValueColumn(
            name, "" if key(stem) in POINT else stem, kind=Kind.SAMPLE, sample=int(match[2])
        )
        for name, match in matches.items()
        for stem in [match[1] or ""]
    ]
