"""A check's tables, as text."""

from dataclasses import replace

import pandas as pd

from forecheck.checking.multiplicity import verdicts
from forecheck.checking.record import CASE, Record, cells_by_family
from forecheck.core.presentation import Table
from forecheck.core.result import show_pvalue
from forecheck.families.display import display_of, level_label
from forecheck.families.recalibration.display import change_columns, loss_columns
from forecheck.families.registry import FOLDERS, family_named
from forecheck.families.wording import number, percent
from forecheck.numerics.multiplicity import simes_by_group

_CELL = [*CASE, "horizon", "level"]


def case_pvalues(record: Record) -> pd.DataFrame:
    """A row for each model and series, worst first: a column for each family, then `All`."""
    tests = record.case_tests.query("not backcasts")
    groups = tests.groupby([*CASE, "test"], sort=False)
    each = simes_by_group(groups.ngroup().to_numpy(), tests["pvalue"], [1] * len(tests))
    found = pd.Series(each, groups.size().index).unstack("test")
    found = found[[name for name in FOLDERS if name in found]].rename_axis(columns=None)
    found = found.rename(columns=title)
    together = verdicts(tests, CASE).set_index(CASE)["pvalue"]
    return found.assign(All=together).sort_values("All", kind="stable")


def verdict_table(record: Record, name: str, most: int | None = None) -> Table:
    pvalues = case_pvalues(record)
    if pvalues.empty:
        return tests_table(record.tests, name)
    shown = pvalues.head(most or len(pvalues))
    body = shown.map(show_pvalue)
    words = shown["All"].le(record.size).map({True: "rejected", False: "not rejected"})
    body["Verdict"] = words.where(shown["All"].notna(), "no test counts")
    note = (
        f"All allows for the tests that count in its row, and is judged at {percent(record.size)}. "
        "It does not allow for the other rows."
    )
    if len(shown) < len(pvalues):
        note += f" These are the {len(shown)} worst of {len(pvalues):,} rows; --json has all."
    caption = "P-values by model and series, worst first"
    body = labelled(body.reset_index(), CASE)
    if body.index.nlevels > 1:  # in this order, models do not come in groups
        body.index = pd.Index(map(", ".join, body.index), name="Model, series")
    return Table(name, caption, body, note)


def tests_table(tests: pd.DataFrame, name: str) -> Table:
    body = tests[CASE].assign(
        Test=tests["test"].map(title),
        Horizons=tests["horizons"],
        Dates=tests["nobs"].map("{:,}".format),
        Statistic=tests["statistic"].map(number),
        **{"p-value": tests["pvalue"].map(show_pvalue)},
        Counts=tests["counted"].map({True: "yes", False: "no"}),
    )
    note = "Each p-value is the test's own. The verdict weighs those that count."
    made_of_pvalues = tests[tests["statistic_is"] != ""].drop_duplicates("test")
    for test in made_of_pvalues.itertuples():
        note += f" {title(test.test)}: the statistic is {test.statistic_is}."
    return Table(name, "The tests", labelled(body, CASE, "Test"), note)


def cells_table(cells: pd.DataFrame, name: str) -> Table | None:
    """The families' columns side by side. Of families with the same columns, the first has them."""
    parts: dict[tuple[str, ...], tuple[pd.DataFrame, Table]] = {}
    for family, rows in cells_by_family(cells):
        if columns := display_of(family.name).columns:
            part = columns(rows)
            parts.setdefault(tuple(part.body), (rows, part))
    return by_cell(name, "Each horizon and level", list(parts.values())) if parts else None


def own_tables(cells: pd.DataFrame, prefix: str) -> list[Table]:
    """Of the families that have a table of their own."""
    return [
        replace(table(rows), name=f"{prefix}_{family.name}")
        for family, rows in cells_by_family(cells)
        if (table := display_of(family.name).table)
    ]


def loss_table(record: Record, name: str) -> Table | None:
    losses, mended, parts = record.losses, record.recalibration, []
    if losses is not None and len(losses):
        parts.append((losses, loss_columns(losses)))
    if mended is not None and mended["change"].notna().any():
        parts.append((mended, change_columns(mended)))
    return by_cell(name, "The loss of each cell", parts) if parts else None


def title(test: str) -> str:
    return family_named(test).title


def by_cell(name: str, caption: str, parts: list[tuple[pd.DataFrame, Table]]) -> Table:
    """Each part is some cells, and a table with a row for each."""
    rows = pd.concat(cells[_CELL].join(table.body.astype(object)) for cells, table in parts)
    body = rows.groupby(_CELL, dropna=False).first()
    body = body.where(body.notna(), "n/a").reset_index()
    body = body.assign(horizon=body["horizon"].astype(int), level=body["level"].map(level_label))
    note = " ".join(table.note for _, table in parts)
    return Table(name, caption, labelled(body, CASE, "horizon", "level"), note)


def labelled(body: pd.DataFrame, optional: list[str], *always: str) -> pd.DataFrame:
    """Row labels from these columns. An optional one that never changes is dropped."""
    varying = [column for column in optional if body[column].nunique() > 1]
    labels = [*varying, *always] or optional[:1]
    body = body.drop(columns=[column for column in optional if column not in labels])
    return body.set_index(labels).rename_axis([label.capitalize() for label in labels])
