"""Which column of a table of forecasts plays which role."""

from collections.abc import Iterable
from dataclasses import replace

from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import UNNAMED, CellTable
from forecheck.readers.layouts.by_content import date_columns, holds_levels, likeliest_outcome
from forecheck.readers.layouts.forecast_columns import find_forecasts
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.layouts.samples import find_sample_column
from forecheck.readers.messages import Question, listing, quote
from forecheck.readers.names import NAMES, key
from forecheck.readers.options import ROLES, SPREAD_ROLES, advice, hint
from forecheck.readers.parsing.dates import date_by_name, looks_like_dates
from forecheck.readers.parsing.numbers import is_numeric, missing
from forecheck.readers.parsing.value_columns import POINT, ValueColumn


def assign_roles(table: CellTable, layout: Layout, *, outcomes_apart: bool) -> CellTable:
    """Fill in `layout`, and return the table without the rows that it marks as no forecasts."""
    if layout.fixed_columns:
        return layout.prepare(table)
    named = _named_roles(table, outcomes_apart)
    layout.series = named.get("series", [])
    layout.values = [ValueColumn(name, name) for name in named.get("forecast", [])]
    layout.roles = {r: c[0] for r, c in named.items() if c and r in ROLES}
    layout.roles = {r: c for r, c in layout.roles.items() if r not in ("series", "forecast")}
    table = layout.prepare(table)
    if not (named.keys() & {"forecast", *SPREAD_ROLES} or table.options["interval"]):
        named |= layout.spreads
    spreads = [name for role in SPREAD_ROLES for name in named.get(role, ())]
    _find_roles(table, layout, [role for role in ROLES if role not in named], spreads)
    find_forecasts(table, layout, named)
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
        if role not in (roles := ROLES + SPREAD_ROLES):
            raise ForecheckError(
                f"columns has the roles {', '.join(roles)}, not {quote(given)}.", option="columns"
            )
        if role == "observed" and outcomes_apart:
            continue
        named[role] = table.named([name for name in names if name])
        if len(named[role]) > 1 and role not in ("series", "forecast", "shortfall"):
            raise ForecheckError(
                f"Only one column can be the {role}, not {listing(named[role])}.", option="columns"
            )
    chosen = [name for names in named.values() for name in names]
    if twice := [name for name in chosen if chosen.count(name) > 1]:
        raise ForecheckError(
            f"The column {quote(twice[0])} cannot have two roles.", option="columns"
        )
    return named


def _find_roles(table: CellTable, layout: Layout, open_roles: list[str], taken: list[str]) -> None:
    filled = [c for c in table.columns if c not in taken and not missing(table, c).all()]

    def free() -> list[str]:
        return [column for column in layout.unused(table) if column in filled]

    open_roles = [role for role in open_roles if role not in layout.roles]
    dated = date_by_name(table, free()) if "date" in open_roles else ()
    if len(dated) == 1:
        layout.roles["date"] = dated[0]
    else:
        layout.split_date = dated
    for role in ("origin", "horizon", "level", "observed", "model"):
        among = layout.unused(table) if role == "observed" else free()
        if role == "level":
            among = [c for c in among if key(c) != "q" or holds_levels(table, c)]
        if role in open_roles and (column := table.by_name(role, among)):
            layout.roles[role] = column
    if "date" in open_roles and not dated:
        found, layout.fixed_events = date_columns(
            table, free(), "origin" in open_roles and "origin" not in layout.roles
        )
        layout.roles |= found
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
    if "sample" in open_roles:
        find_sample_column(table, layout, free())


def _is_series_called_na(table: CellTable, column: str) -> bool:
    return key(column) in NAMES["series"][0] and bool(table.cells[column].eq("NA").all())


def _is_label(table: CellTable, column: str) -> bool:
    """Text or codes, and not measurements."""
    if not is_numeric(table, column):
        return True
    labels = table.labels(column).cat.categories
    return key(column) != "target" and not labels.str.contains(r"[.,]\d*[1-9]").any()


def _require_timing(table: CellTable, layout: Layout, named: dict[str, list[str]]) -> None:
    roles = layout.roles
    has_date = "date" in roles or bool(layout.split_date)
    stated = table.options["horizon"] is not None or layout.values[0].horizon is not None
    if not layout.dated:
        _require_one_sequence(table, layout, named)
        return
    if has_date + ("origin" in roles) + ("horizon" in roles or stated) >= 2:
        return
    if not has_date:
        raise Question(
            f"{table.name} needs two of a target date, an origin and a horizon, and has only the "
            f"origin {quote(roles['origin'])}. For forecasts of the next period, set "
            f"{advice({'horizon': 1})}; or name a column with {hint('columns', 'date=NAME')}.",
            {"horizon": 1},
        )
    if table.options["issued_every"]:
        return
    if key(roles.get("date")) == "ds" and "observed" not in roles:
        raise ForecheckError(
            f"{table.name} has no `cutoff`, so its horizons are not known. Add the date on which "
            f"each forecast was made, or set {hint('horizon')}.",
            option="horizon",
        )
    others = [column for column in layout.unused(table) if looks_like_dates(table, column)]
    if others and "origin" not in named:
        answer = {"columns": {"origin": others[0]}}
        raise Question(
            f"{table.name} has no horizon, and column {quote(others[0])} could be the origin. "
            f"Say so with {advice(answer)}, or set {hint('horizon')}.",
            answer,
        )


def _require_one_sequence(table: CellTable, layout: Layout, named: dict[str, list[str]]) -> None:
    """Without dates, nothing else would show that the rows of several series are mixed."""
    for column in layout.unused(table) if "series" not in named else ():
        if (
            not is_numeric(table, column)
            and 1 < table.cells[column].nunique() <= len(table.cells) / 5
        ):
            answer = {"columns": {"series": column}}
            raise Question(
                f"{table.name} has no dates, so its rows are taken in order. If {quote(column)} "
                f"tells series apart, set {advice(answer)}; if not, --columns series=.",
                answer,
            )


def _require_outcome(table: CellTable, layout: Layout) -> None:
    """A table may have no outcomes, but then no column should be left that could hold them."""
    if "observed" in layout.roles or layout.values[0].observed:
        return
    spare = [c for c in layout.unused(table) if c != UNNAMED and is_numeric(table, c)]
    spare = [c for c in spare if c not in table.set_aside]
    models = [v.name for v in layout.values if v.names_only_a_model]
    if spare or len(models) > 1:
        candidates = [c for c in table.columns if c in spare + models]
        candidates = [c for c in candidates if key(c) not in POINT] or candidates
        forecasts = [v.name for v in layout.values if v.name not in candidates]
        answer = {"columns": {"observed": likeliest_outcome(table, candidates, forecasts)}}
        raise Question(
            f"{table.name}: it is not clear which column is the outcome, if any, among "
            f"{listing(candidates)}. Name it, as with {advice(answer)}; give a file of outcomes; "
            "or say that there are none with --columns observed=.",
            answer,
        )
