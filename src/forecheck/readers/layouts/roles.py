"""Which column of a table of forecasts plays which role."""

from collections.abc import Iterable
from dataclasses import replace

from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import UNNAMED, CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import listing, quote
from forecheck.readers.names import NAMES, key
from forecheck.readers.options import ROLES, hint
from forecheck.readers.parsing.column_names import ValueColumn, could_be_forecasts, read_names
from forecheck.readers.parsing.dates import date_by_name, looks_like_dates
from forecheck.readers.parsing.numbers import is_numeric, missing


def assign_roles(table: CellTable, layout: Layout, *, outcomes_apart: bool) -> CellTable:
    """Fill in `layout`, and return the table without the rows that it marks as no forecasts."""
    if layout.fixed_columns:
        return layout.prepare(table)
    named = _named_roles(table, outcomes_apart)
    layout.series = named.get("series", [])
    layout.values = [ValueColumn(name, name) for name in named.get("forecast", [])]
    layout.roles = {r: c[0] for r, c in named.items() if c and r not in ("series", "forecast")}
    table = layout.prepare(table)
    _find_roles(table, layout, [role for role in ROLES if role not in named])
    _find_forecasts(table, layout, named)
    _require_timing(table, layout, named)
    if layout.homemade and not outcomes_apart and "observed" not in named:
        _require_outcome(table, layout)
    return table


def compare_with_outcomes(layout: Layout, measured: Iterable[str]) -> None:
    """Wide columns that the file of outcomes has too are series, or else a copy of its outcomes."""
    names = {key(name) for name in measured}
    shared = [value for value in layout.values if value.model and key(value.model) in names]
    if len({value.model for value in shared}) > 1 and not layout.series:
        layout.values = [replace(value, series=value.model, model="") for value in shared]
    elif len(shared) < len(layout.values):
        layout.values = [value for value in layout.values if value not in shared]


def _named_roles(table: CellTable, outcomes_apart: bool) -> dict[str, list[str]]:
    """The user's choices. An empty one says that no column has the role."""
    named = {}
    for given, names in table.options["columns"].items():
        role = {"outcome": "observed"}.get(key(given), key(given))
        if role not in ROLES:
            raise ForecheckError(
                f"columns has the roles {', '.join(ROLES)}, not {quote(given)}.", option="columns"
            )
        if role == "observed" and outcomes_apart:
            continue
        named[role] = table.named([name for name in names if name])
        if len(named[role]) > 1 and role not in ("series", "forecast"):
            raise ForecheckError(
                f"Only one column can be the {role}, not {listing(named[role])}.", option="columns"
            )
    chosen = [name for names in named.values() for name in names]
    if twice := [name for name in chosen if chosen.count(name) > 1]:
        raise ForecheckError(
            f"The column {quote(twice[0])} cannot have two roles.", option="columns"
        )
    return named


def _find_roles(table: CellTable, layout: Layout, open_roles: list[str]) -> None:
    filled = [column for column in table.columns if not missing(table, column).all()]

    def free() -> list[str]:
        return [column for column in layout.unused(table) if column in filled]

    dated = date_by_name(table, free()) if "date" in open_roles else ()
    if len(dated) == 1:
        layout.roles["date"] = dated[0]
    else:
        layout.split_date = dated
    for role in ("origin", "horizon", "level", "observed", "model"):
        among = layout.unused(table) if role == "observed" else free()
        wanted = role in open_roles and role not in layout.roles
        if wanted and (column := table.by_name(role, among)):
            layout.roles[role] = column
    if "date" in open_roles and not dated:
        dated = tuple(column for column in free() if looks_like_dates(table, column))
        if len(dated) > 1:
            raise ForecheckError(
                f"{table.name}: any of {listing(dated)} could be the target date. "
                f"Name it with {hint('columns', 'date=NAME')}, and the origin likewise.",
                option="columns",
            )
        if dated:
            layout.roles["date"] = dated[0]
    other = table.find("date")
    if other in free() and "origin" in open_roles and "origin" not in layout.roles:
        layout.roles["origin"] = str(other)  # `date` beside `target_date`
    target = table.find("target")
    if target in free() and "observed" in open_roles and not _is_label(table, str(target)):
        layout.roles.setdefault("observed", str(target))
    if "series" in open_roles:
        usual = layout.series_columns(table, free())
        layout.series = [column for column in usual if _is_label(table, column)]
        # `NA` is also a country, and North America.
        layout.series += [c for c in layout.unused(table) if _is_series_called_na(table, c)]


def _is_series_called_na(table: CellTable, column: str) -> bool:
    return key(column) in NAMES["series"][0] and bool(table.cells[column].eq("NA").all())


def _is_label(table: CellTable, column: str) -> bool:
    """Text or codes, and not measurements."""
    if not is_numeric(table, column):
        return True
    labels = table.labels(column).cat.categories
    return key(column) != "target" and not labels.str.contains(r"[.,]\d*[1-9]").any()


def _find_forecasts(table: CellTable, layout: Layout, named: dict[str, list[str]]) -> None:
    options, roles = table.options, layout.roles
    for role in ("level", "horizon"):
        if options[role] is not None and role in roles:
            raise ForecheckError(
                f"{table.name} has its own {role}s, in column {quote(roles[role])}. "
                f"To test only some, use {hint('where', f'{role}={options[role]}')}.",
                option=role,
            )
    names = named.get("forecast")
    chosen = None if names else table.by_name("forecast", layout.unused(table))
    names = names or [
        column
        for column in could_be_forecasts(layout.unused(table))
        if not column.startswith(UNNAMED[:-1])
        and key(column) not in ("index", "id", "row", "year", "quarter", "month", "week", "day")
        and (column == chosen or is_numeric(table, column))
    ]
    if chosen and ("level" in roles or layout.one_forecast_column):
        names = [chosen]
    dated = ("date" in roles or layout.split_date) and "origin" in roles
    layout.values = read_names(
        table,
        names,
        horizons="horizon" not in roles and options["horizon"] is None and not dated,
        levels="level" not in roles and options["level"] is None,
        keep_all=layout.keeps_all_columns or "forecast" in named,
    )
    models_only = all(value.names_only_a_model for value in layout.values)
    if chosen and models_only and not layout.keeps_all_columns:
        layout.values = [ValueColumn(chosen)]
    if "model" in roles and len(layout.values) == 1:
        layout.values = [replace(layout.values[0], model="")]
    if not layout.values:
        raise ForecheckError(
            f"{table.name} has no column of forecasts among {listing(table.columns, 20)}. "
            f"Name it with {hint('columns', 'forecast=NAME')}.",
            option="columns",
        )


def _require_timing(table: CellTable, layout: Layout, named: dict[str, list[str]]) -> None:
    roles = layout.roles
    has_date = "date" in roles or bool(layout.split_date)
    stated = table.options["horizon"] is not None or layout.values[0].horizon is not None
    if has_date + ("origin" in roles) + ("horizon" in roles or stated) >= 2:
        return
    if not has_date:
        raise ForecheckError(
            f"{table.name} needs two of a target date, an origin and a horizon, and has the "
            f"columns {listing(table.columns, 20)}. Name them with {hint('columns', 'date=NAME')}"
            f", or set {hint('horizon')}."
        )
    if key(roles.get("date")) == "ds" and "observed" not in roles:
        raise ForecheckError(
            f"{table.name} has no `cutoff`, so its horizons are not known. Add the date on which "
            f"each forecast was made, or set {hint('horizon')}.",
            option="horizon",
        )
    others = [column for column in layout.unused(table) if looks_like_dates(table, column)]
    if others and "origin" not in named:
        raise ForecheckError(
            f"{table.name} has no horizon, and column {quote(others[0])} could be the origin. "
            f"Say so with {hint('columns', 'origin=NAME')}, or set {hint('horizon')}."
        )


def _require_outcome(table: CellTable, layout: Layout) -> None:
    """A table may have no outcomes, but then no column should be left that could hold them."""
    if "observed" in layout.roles or layout.values[0].observed:
        return
    spare = [c for c in layout.unused(table) if c != UNNAMED and is_numeric(table, c)]
    models = [v.name for v in layout.values if v.names_only_a_model]
    if spare or len(models) > 1:
        candidates = [c for c in table.columns if c in spare + models and key(c) != "forecast"]
        raise ForecheckError(
            f"{table.name}: it is not clear which column is the outcome, if any, among "
            f"{listing(candidates)}. Name it with {hint('columns', 'observed=NAME')}, give a "
            "file of outcomes, or say that there are none with `observed=`.",
            option="columns",
        )
