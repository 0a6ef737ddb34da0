"""Which layout a table of forecasts has, and which column plays which role."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.readers.dates import date_by_name, looks_like_dates
from forecheck.readers.numbers import is_numeric, missing, read_numbers
from forecheck.readers.options import ROLES, hint
from forecheck.readers.tables import UNNAMED, Table
from forecheck.readers.wide_columns import ValueColumn, could_be_forecasts, read_names
from forecheck.readers.words import NAMES, folded, key, listing, quote

HUB = "a hubverse hub"
SCORINGUTILS = "a scoringutils table"
NIXTLA = "Nixtla's cross-validation"
BANK = "the Bank of England's forecast table"
SURVEY = "the Survey of Professional Forecasters"
PLAIN = "a forecast table"

_SIGNATURES = (
    (HUB, {"output_type", "output_type_id", "value"}),
    (BANK, {"date", "vintage_date", "variable", "source", "value"}),
    (NIXTLA, {"unique_id", "ds", "cutoff"}),
    (SCORINGUTILS, {"observed", "predicted"}),
    (SCORINGUTILS, {"true_value", "prediction"}),
)
_SURVEY_COLUMN = re.compile(
    r"(d?(?:[nrp]gdp|cprof|unemp|emp|indprod|housing|tbill|(?:t|baa)?bond|rconsum|rnresin|rresinv"
    r"|rfedgov|rslgov|rcbi|rexport|(?:core)?(?:cpi|pce)|spr_\w+|rr\d_\w+)_?)([1-6])",
    re.IGNORECASE,
)


@dataclass
class Layout:
    """`roles` maps date, origin, horizon, level, observed and model to their columns."""

    kind: str
    roles: dict[str, str] = field(default_factory=dict)
    split_date: tuple[str, ...] = ()  # year, quarter or month, and perhaps day
    series: list[str] = field(default_factory=list)
    values: list[ValueColumn] = field(default_factory=list)

    def unused(self, table: Table) -> list[str]:
        used = {*self.roles.values(), *self.split_date, *self.series}
        used |= {name for value in self.values for name in (value.name, value.observed) if name}
        return [column for column in table.columns if column not in used]


def recognise(table: Table, *, outcomes_apart: bool) -> tuple[Table, Layout]:
    """The layout, and the table without the rows that the layout marks as no forecasts."""
    keys = {key(column) for column in table.columns}
    layout = Layout(next((kind for kind, names in _SIGNATURES if names <= keys), PLAIN))
    if {"year", "quarter"} <= keys and any(map(_SURVEY_COLUMN.fullmatch, table.columns)):
        return table, _survey(table)
    if layout.kind == SCORINGUTILS and keys & {"sample", "sample_id"}:
        raise ForecheckError(f"{table.name} holds samples. Turn them into quantiles first.")
    named = _named_roles(table, outcomes_apart)
    layout.series = named.get("series", [])
    layout.values = [ValueColumn(name, name) for name in named.get("forecast", [])]
    layout.roles = {r: c[0] for r, c in named.items() if c and r not in ("series", "forecast")}
    if layout.kind == HUB:
        layout.roles.setdefault("level", str(table.find("output_type_id")))
        table = _quantiles_of_hub(table)
    if layout.kind == BANK:  # Its unique_id joins the source with any further names of a model.
        names = [name for name in (table.find("source"), table.find("unique_id")) if name]
        layout.roles.setdefault("model", max(names, key=lambda name: table.cells[name].nunique()))
    _find_roles(table, layout, [role for role in ROLES if role not in named])
    _find_forecasts(table, layout, named)
    _require_timing(table, layout, named)
    if not outcomes_apart and "observed" not in named:
        _require_outcome(table, layout)
    return table, layout


def compare_with_outcomes(layout: Layout, measured: Iterable[str]) -> None:
    """Wide columns that the file of outcomes has too are series, or else a copy of its outcomes."""
    names = {key(name) for name in measured}
    shared = [value for value in layout.values if value.model and key(value.model) in names]
    if len({value.model for value in shared}) > 1 and not layout.series:
        layout.values = [replace(value, series=value.model, model="") for value in shared]
    elif len(shared) < len(layout.values):
        layout.values = [value for value in layout.values if value not in shared]


def _named_roles(table: Table, outcomes_apart: bool) -> dict[str, list[str]]:
    """The user's choices. An empty one says that no column has the role."""
    named = {}
    for given, names in table.options["columns"].items():
        role = {"outcome": "observed"}.get(key(given), key(given))
        if role not in ROLES:
            raise ForecheckError(f"columns has the roles {', '.join(ROLES)}, not {quote(given)}.")
        if role == "observed" and outcomes_apart:
            continue
        named[role] = table.named([name for name in names if name])
        if len(named[role]) > 1 and role not in ("series", "forecast"):
            raise ForecheckError(f"Only one column can be the {role}, not {listing(named[role])}.")
    chosen = [name for names in named.values() for name in names]
    if twice := [name for name in chosen if chosen.count(name) > 1]:
        raise ForecheckError(f"The column {quote(twice[0])} cannot have two roles.")
    return named


def _find_roles(table: Table, layout: Layout, open_roles: list[str]) -> None:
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
                f"Name it with {hint('columns', 'date=NAME')}, and the origin likewise."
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
        usual = [column for name in NAMES["series"][0] for column in free() if key(column) == name]
        if layout.kind == BANK:
            usual = [column for column in usual if key(column) != "unique_id"]
            usual += [c for c in free() if key(c) == "metric" and table.cells[c].nunique() > 1]
        layout.series = [column for column in usual if _is_label(table, column)]
        # `NA` is also a country, and North America.
        layout.series += [c for c in layout.unused(table) if _is_series_called_na(table, c)]


def _is_series_called_na(table: Table, column: str) -> bool:
    return key(column) in NAMES["series"][0] and bool(table.cells[column].eq("NA").all())


def _is_label(table: Table, column: str) -> bool:
    """Text or codes, and not measurements."""
    if not is_numeric(table, column):
        return True
    labels = table.labels(column).cat.categories
    return key(column) != "target" and not labels.str.contains(r"[.,]\d*[1-9]").any()


def _find_forecasts(table: Table, layout: Layout, named: dict[str, list[str]]) -> None:
    options, roles = table.options, layout.roles
    for role in ("level", "horizon"):
        if options[role] is not None and role in roles:
            raise ForecheckError(
                f"{table.name} has its own {role}s, in column {quote(roles[role])}. "
                f"To test only some, use {hint('where', f'{role}={options[role]}')}."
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
    if chosen and ("level" in roles or layout.kind in (HUB, BANK)):
        names = [chosen]
    dated = ("date" in roles or layout.split_date) and "origin" in roles
    layout.values = read_names(
        table,
        names,
        horizons="horizon" not in roles and options["horizon"] is None and not dated,
        levels="level" not in roles and options["level"] is None,
        keep_all=layout.kind == NIXTLA or "forecast" in named,
    )
    models_only = all(value.level is None and value.horizon is None for value in layout.values)
    if chosen and models_only and layout.kind != NIXTLA:
        layout.values = [ValueColumn(chosen)]
    if "model" in roles and len(layout.values) == 1:
        layout.values = [replace(layout.values[0], model="")]
    if not layout.values:
        raise ForecheckError(
            f"{table.name} has no column of forecasts among {listing(table.columns, 20)}. "
            f"Name it with {hint('columns', 'forecast=NAME')}."
        )


def _require_timing(table: Table, layout: Layout, named: dict[str, list[str]]) -> None:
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
            f"each forecast was made, or set {hint('horizon')}."
        )
    others = [column for column in layout.unused(table) if looks_like_dates(table, column)]
    if others and "origin" not in named:
        raise ForecheckError(
            f"{table.name} has no horizon, and column {quote(others[0])} could be the origin. "
            f"Say so with {hint('columns', 'origin=NAME')}, or set {hint('horizon')}."
        )


def _require_outcome(table: Table, layout: Layout) -> None:
    """A table may have no outcomes, but then no column should be left that could hold them."""
    if "observed" in layout.roles or layout.values[0].observed or layout.kind != PLAIN:
        return
    spare = [c for c in layout.unused(table) if c != UNNAMED and is_numeric(table, c)]
    models = [v.name for v in layout.values if v.level is None and v.horizon is None]
    if spare or len(models) > 1:
        candidates = [c for c in table.columns if c in spare + models and key(c) != "forecast"]
        raise ForecheckError(
            f"{table.name}: it is not clear which column is the outcome, if any, among "
            f"{listing(candidates)}. Name it with {hint('columns', 'observed=NAME')}, give a "
            "file of outcomes, or say that there are none with `observed=`."
        )


def _quantiles_of_hub(table: Table) -> Table:
    """Quantiles, medians and means of targets that have a date."""
    kinds, level = table.labels(str(table.find("output_type"))), str(table.find("output_type_id"))
    kinds = kinds.map(folded)
    if (unknown := ~kinds.isin(["quantile", "mean", "median", "pmf", "cdf", "sample"])).any():
        table.refuse(unknown, str(table.find("output_type")), "is not an output type of a hub")
    wanted = ["quantile", "mean"] + ([] if (kinds == "quantile").any() else ["median"])
    others = listing(sorted(set(kinds.unique()) - set(wanted)))
    table = table.keep(kinds.isin(wanted), f"of output type {others}")
    kinds = kinds[table.cells.index]
    levels = (
        table.cells[level].astype("str").mask(kinds == "mean", "").mask(kinds == "median", "0.5")
    )
    table = replace(table, cells=table.cells.assign(**{level: levels.fillna("")}))
    ends = np.isin(read_numbers(table, level, mixed_percent=True), (0, 1))
    table = table.keep(~ends, "for the minimum or maximum (levels 0 and 1)")
    timing = [c for c in (table.find("horizon"), table.by_name("date", table.columns)) if c]
    undated = pd.DataFrame({c: missing(table, c) for c in timing}, index=range(len(table.cells)))
    if timing:
        table = table.keep(~undated.all(axis=1), "without a horizon, such as a season's peak")
    return table


def _survey(table: Table) -> Layout:
    """Suffix 1 is the quarter before the survey, 2 its own, and 3 to 6 the next four."""
    layout = Layout(SURVEY, split_date=(str(table.find("year")), str(table.find("quarter"))))
    if forecaster := table.find("id"):
        layout.roles["model"] = forecaster
    for column in table.columns:
        if match := _SURVEY_COLUMN.fullmatch(column):
            series = match[1].rstrip("_").upper()
            layout.values.append(ValueColumn(column, horizon=int(match[2]) - 2, series=series))
    return layout
