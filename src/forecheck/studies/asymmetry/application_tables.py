"""Tables 2 to 4, in the paper's layout."""

from collections.abc import Mapping, Sequence

import pandas as pd

from forecheck.core.presentation import Presentation, Table
from forecheck.core.result import show_pvalue
from forecheck.studies.headline import headline_brief, headline_sentence
from forecheck.studies.scorecard import as_printed, score

_SETS = {1: "Inst = 1", 2: "Inst = 2", 3: "Inst = 3", 4: "Inst = 4", 0: "Default"}
_YEARS = {1: "Current year", 2: "1-year ahead"}
_SUBJECTS = {
    "cbo": "CBO's projections of the US budget balance",
    "medians": "the QADL medians",
    "paper": "the IMF's and OECD's forecasts of budget balances",
}
_INSTRUMENTS = (
    "The instruments are a constant and (1) nothing else, (2) the last known error, (3) the last "
    "known outcome, (4) both, or, as the default of fc.flexible_loss, the forecast and that error."
)
_OVERLAP = (
    " Beyond one step, instruments are lagged by the horizon, the covariance allows for overlap, "
    "and symmetry is tested with the covariance at α = 0.5."
)


def present(data: str, results: Mapping[str, pd.DataFrame]) -> Presentation:
    cells = results["cells"]
    names = {1: "1 step ahead"} if data == "medians" else _YEARS
    shown = cells.assign(
        ahead=[names.get(horizon, f"{horizon} steps ahead") for horizon in cells["horizon"]],
        column=cells["sample"].replace("main", "all years").str.replace("_", " ")
        if data == "cbo"
        else cells["series"],
    )
    note, subject = _INSTRUMENTS + ("" if data == "paper" else _OVERLAP), _SUBJECTS[data]

    def estimates(printed: str = "") -> pd.DataFrame:
        return _layout(shown, "lin-lin", data, _ESTIMATES, printed)

    def joint(loss: str, printed: str = "") -> pd.DataFrame:
        panels = {
            "A. Symmetric loss": _layout(shown, loss, data, _SYMMETRIC, printed),
            "B. Asymmetric loss": _layout(shown[shown["inst"] != 1], loss, data, _FREE, printed),
        }
        return pd.concat(panels)

    tables = [
        Table(
            "ekt_table2",
            f"Asymmetry under lin-lin loss and tests of symmetry, for {subject}.",
            estimates(),
            "Below 0.5, a forecast above the outcome costs more than one as far below it. " + note,
            estimates("table2") if data == "paper" else None,
        ),
        *(
            Table(
                f"ekt_table{number}",
                f"Tests of {loss} loss and rationality together, for {subject}.",
                joint(loss),
                note,
                joint(loss, f"table{number}") if data == "paper" else None,
            )
            for number, loss in ((3, "lin-lin"), (4, "quad-quad"))
        ),
    ]
    lead, *findings = _findings(shown[shown["sample"] == "main"], subject)
    return Presentation(
        findings=[lead + headline_sentence(results["tests"]), *findings],
        exhibits=tables,
        notes=_notes(shown, data),
        scores=_scores(cells) if data == "paper" else [],
        details={"cells": cells},
        brief=_brief(shown[shown["sample"] == "main"], data) + headline_brief(results["tests"]),
    )


# A row's label, the column of `cells` behind it, and its name in the published tables.
_ESTIMATES = (
    ("α", "asymmetry", "alpha"),
    ("s.e.", "standard_error", "se"),
    ("p-value", "symmetry_pvalue", "p_value"),
)
_SYMMETRIC = (("J", "symmetric_j", "J"), ("p-value", "symmetric_j_pvalue", "p_value"))
_FREE = (("J", "statistic", "J"), ("p-value", "pvalue", "p_value"))
Rows = Sequence[tuple[str, str, str]]


def _layout(cells: pd.DataFrame, loss: str, data: str, rows: Rows, printed: str) -> pd.DataFrame:
    """Of our numbers, or of those in the paper's table `printed`."""

    def texts(own: pd.DataFrame, label: str, column: str, name: str) -> pd.Series:
        if not printed:
            return own[column].map(show_pvalue if label == "p-value" else _two_places)
        panel = "symmetric" if rows is _SYMMETRIC else "asymmetric"
        return as_printed("ekt", printed, _with_keys(own).assign(statistic=name, loss=panel))

    cells = cells[cells["loss"] == loss].sort_values("horizon", kind="stable")
    lines = {
        (_SETS[number], row[0]): texts(own.set_index(["ahead", "column"]), *row)
        for number, own in cells.groupby("inst", sort=False)
        for row in rows
    }
    body = pd.DataFrame(lines).T.rename_axis(columns=[None, None])
    if data != "paper":
        return body
    # Eleven series fill the page's width, so the horizons go one below the other.
    return pd.concat({ahead: body[ahead] for ahead in body.columns.unique(0)}).fillna("")


def _two_places(value: float) -> str:
    return "n/a" if pd.isna(value) else f"{value:.2f}".replace("-", "−")


def _rejected(rows: pd.DataFrame, column: str) -> str:
    return f"{(rows[column] <= 0.05).sum()} of {rows[column].count()}"


def _brief(cells: pd.DataFrame, data: str) -> str:
    paper = cells[cells["inst"] > 0]
    whose = {"cbo": "CBO's budget forecasts", "medians": "QADL medians", "paper": "IMF and OECD"}
    return (
        f"{whose[data]}: {_rejected(paper, 'symmetric_j_pvalue')} tests reject under symmetric "
        f"loss, {_rejected(paper, 'pvalue')} under asymmetric loss."
    )


def _findings(cells: pd.DataFrame, subject: str) -> list[str]:
    paper, default = cells[cells["inst"] > 0], cells[cells["inst"] == 0]
    plain = paper[(paper["loss"] == "lin-lin") & (paper["inst"] == 1)]
    return [
        f"For {subject}, rationality under symmetric loss is rejected at the 5% level in "
        f"{_rejected(paper, 'symmetric_j_pvalue')} tests, and in {_rejected(paper, 'pvalue')} once "
        "the asymmetry is estimated.",
        f"With the constant as the only instrument, the lin-lin asymmetry lies between "
        f"{plain['asymmetry'].min():.2f} and {plain['asymmetry'].max():.2f}, and symmetry is "
        f"rejected in {_rejected(plain, 'symmetry_pvalue')} tests.",
        "With the forecast itself among the instruments, which can reveal noise in it, rationality "
        f"under an estimated asymmetry is rejected in {_rejected(default, 'pvalue')} tests.",
    ]


def _notes(cells: pd.DataFrame, data: str) -> list[str]:
    notes = [
        f"{row.column}, {row.ahead.lower()}, {row.loss}, {_SETS[row.inst]}: {row.note}"
        for row in cells[cells["nobs"] == 0].itertuples()
    ]
    dates = cells.loc[cells["nobs"] > 0, "nobs"]
    notes.append(
        f"The tests have {dates.min()} to {dates.max()} dates. In samples of 50, Table 1 shows the "
        "t test with several instruments to reject too often."
    )
    if data != "paper":
        notes.append(
            "The paper's IMF and OECD forecasts are not public, so its Tables 2 to 4 are not "
            "scored. If you hold them, name the file in asymmetry.forecasts."
        )
    return notes


def _with_keys(cells: pd.DataFrame) -> pd.DataFrame:
    """Those of the published tables."""
    return cells.assign(
        horizon=cells["horizon"].map({1: "current", 2: "1-year"}),
        source=cells["series"].str.partition(" ")[0],
        country=cells["series"].str.partition(" ")[2],
    )


def _scores(cells: pd.DataFrame) -> list[pd.DataFrame]:
    cells = _with_keys(cells)

    def long(loss: str, rows: Rows, panel: str = "") -> pd.DataFrame:
        own = cells[cells["loss"] == loss]
        return pd.concat(
            own[["horizon", "source", "country", "inst"]].assign(
                statistic=name, ours=own[column], is_pvalue=name == "p_value", loss=panel
            )
            for _, column, name in rows
        )

    tables = {"table2": long("lin-lin", _ESTIMATES)}
    for name, loss in (("table3", "lin-lin"), ("table4", "quad-quad")):
        tables[name] = pd.concat(
            [long(loss, _SYMMETRIC, "symmetric"), long(loss, _FREE, "asymmetric")]
        )
    return [score("ekt", name, ours, data="paper") for name, ours in tables.items()]
