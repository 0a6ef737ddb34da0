"""Which columns hold forecasts, and of what kind."""

from dataclasses import replace

from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import UNNAMED, CellTable
from forecheck.readers.layouts import intervals
from forecheck.readers.layouts.distributions import as_quantiles, find_distributions
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.layouts.samples import sample_columns
from forecheck.readers.layouts.shortfall import with_shortfall
from forecheck.readers.messages import listing, quote
from forecheck.readers.names import key
from forecheck.readers.options import SPREAD_ROLES, hint
from forecheck.readers.parsing.column_names import could_be_forecasts, read_names
from forecheck.readers.parsing.level_names import with_listed_levels
from forecheck.readers.parsing.numbers import is_numeric
from forecheck.readers.parsing.value_columns import ValueColumn

_COUNTERS = ("index", "id", "row", "year", "quarter", "month", "week", "day")


def find_forecasts(table: CellTable, layout: Layout, named: dict[str, list[str]]) -> None:
    options, picked = table.options, named.get("forecast")
    _require_usable_options(table, layout)
    chosen = None if picked else table.by_name("forecast", layout.unused(table))
    numeric = [
        column
        for column in layout.unused(table)
        if not column.startswith(UNNAMED[:-1])
        and key(column) not in _COUNTERS
        and (column == chosen or is_numeric(table, column))
    ]
    if (
        "level" not in layout.roles
        and not options["level"]
        and (draws := sample_columns(table, picked or numeric))
    ):
        layout.values = draws
        return
    everything, tails = numeric, named.get("shortfall", [])
    numeric = [name for name in numeric if name not in tails]
    dated = ("date" in layout.roles or layout.split_date) and "origin" in layout.roles
    horizons = "horizon" not in layout.roles and options["horizon"] is None and not dated
    # Whoever names the forecasts gets those alone, unless another option asks for more.
    asked = options["interval"] is not None or any(
        role in named for role in SPREAD_ROLES if role != "shortfall"
    )
    pool = [*(picked or ()), *(numeric if asked or not picked else ())]
    if (options["wide"] or (len(options["level"]) > 1 and picked)) and not asked:
        pool = []

    bounds = intervals.find_bounds(pool, named)
    unsized = [bound for bound in bounds if not bound.width and len(options["level"]) < 2]
    if unsized and options["interval"] is None:
        intervals.find_width_column(table, layout)
    if chosen and (
        "level" in layout.roles or "sample" in layout.roles or layout.one_forecast_column
    ):
        numeric, pool, unsized = [chosen], [], []
    taken = {*layout.roles.values(), *(bound.name for bound in unsized)}
    plain = {bound.name: intervals.plain_name(bound) for bound in bounds if bound.width}
    likely = {*could_be_forecasts(numeric), *(bound.name for bound in bounds)}
    rest = picked or [name for name in numeric if name in likely]

    def read(names: list[str]) -> list[ValueColumn]:
        columns = [ValueColumn(name, plain.get(name, name)) for name in names if name not in taken]
        levels = "level" not in layout.roles and not options["level"]
        keep_all = layout.keeps_all_columns or bool(picked)
        return read_names(table, columns, horizons=horizons, levels=levels, keep_all=keep_all)

    distributions = find_distributions(table, [n for n in pool if n not in taken], named, horizons)
    parameters = {name for distribution in distributions for name in distribution.columns}
    values = read([name for name in rest if name not in parameters])
    sized = unsized and (options["interval"] or "width" in layout.roles)
    if distributions and not asked and (any(value.kind for value in values) or sized):
        parameters -= {distribution.centre for distribution in distributions}
        table.set_aside.update(parameters)  # The file's own quantiles say more.
        distributions, values = [], read([name for name in rest if name not in parameters])
    elif distributions and sized and not any(role in named for role in ("sd", "variance")):
        distributions, values = [], read([d.centre for d in distributions])

    if len(options["level"]) > 1 and not distributions:
        values = with_listed_levels(table, values)
    only_models = all(value.names_only_a_model for value in values)
    if chosen and only_models and not (layout.keeps_all_columns or options["wide"] == "model"):
        values = [] if chosen in parameters and distributions else [ValueColumn(chosen)]
    layout.values = [*(as_quantiles(table, distributions) if distributions else ()), *values]
    if unsized:
        layout.values = intervals.with_intervals(table, layout, unsized, horizons)
    elif options["interval"] is not None and not distributions:
        intervals.require_use_of_width(table)
    if not picked or tails:
        layout.values = with_shortfall(table, layout, everything, named)
    if "model" in layout.roles and len(layout.values) == 1:
        layout.values = [replace(layout.values[0], model="")]
    if not layout.values:
        raise ForecheckError(
            f"{table.name} has no column of forecasts among {listing(table.columns, 20)}. "
            f"Name it with {hint('columns', 'forecast=NAME')}.",
            option="columns",
        )


def _require_usable_options(table: CellTable, layout: Layout) -> None:
    options = table.options
    horizons = [] if options["horizon"] is None else [options["horizon"]]
    for role, given in (("level", options["level"]), ("horizon", horizons)):
        if given and role in layout.roles:
            some = f"{role}={','.join(map(str, given))}"
            raise ForecheckError(
                f"{table.name} has its own {role}s, in column {quote(layout.roles[role])}. "
                f"To test only some, use {hint('where', some)}.",
                option=role,
            )
    dated = ("date" in layout.roles or layout.split_date) and "origin" in layout.roles
    fixed = "horizon" in layout.roles or horizons or dated
    if (options["wide"] == "horizon" and fixed) or (
        options["wide"] == "level" and "level" in layout.roles
    ):
        message = f"{table.name}: its {options['wide']}s are known, so its columns cannot be those."
        raise ForecheckError(message, option="wide")
