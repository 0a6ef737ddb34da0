"""A check as one page. With several models or series, a table of them leads to their figures."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from forecheck.checking import report
from forecheck.checking.charts import CaseRows
from forecheck.checking.comparing import curve_figures, leaderboards, ranks
from forecheck.checking.mending import in_depth
from forecheck.checking.record import CASE, Record
from forecheck.checking.sketches import Sketches
from forecheck.checking.tables import case_pvalues
from forecheck.checking.verdict import case_sentences, note_sentences, verdict_sentences
from forecheck.core.forecasts import Forecasts, subset, timed_table
from forecheck.core.presentation import Figure, Listing, Presentation, Table
from forecheck.core.timeline import Case
from forecheck.families.family import Settings
from forecheck.families.wording import percent

# All models and series are shown in full if they are few, and else only the worst.
_FEW, _WORST = 60, 20
_MOST_SPLIT = 400_000  # forecasts whose loss is split and recalibrated for the page alone
_MOST_ROWS = 400  # of a table
_MOST_RANKED = 12


class Page:
    def __init__(self, record: Record, forecasts: Forecasts, settings: Settings) -> None:
        self._record, self._forecasts = record, forecasts
        self._table = timed_table(forecasts).dropna(subset="forecast")
        self._rows = self._table.groupby(CASE, sort=False).indices
        self._verdicts = _verdicts(record, list(self._rows))
        self._cases: list[Case] = list(self._verdicts.index)
        self._in_full = len(self._cases) if len(self._cases) <= _FEW else _WORST
        counts = pd.Series([len(self._rows[case]) for case in self._cases[: self._in_full]])
        self._split = max(1, int((counts.cumsum() <= _MOST_SPLIT).sum()))
        if self._split == len(self._cases):
            self._record = self._deep = in_depth(record, forecasts, settings)
        else:  # What mending does for the worst says nothing of all, so the verdict never sees it.
            rows = pd.concat(map(self._rows_of, self._cases[: self._split])).index
            self._deep = in_depth(record, subset(forecasts, rows), settings)

    def opening(self) -> Presentation:
        record, figures, notes = self._record, list[Figure](), list[str]()
        if len(self._cases) == 1:
            figures = report.worst_case_figures(record, self._forecasts, "worst")
            figures += curve_figures(record, record.case_tests, "worst")
            figures += curve_figures(record, record.comparisons, "all")
            notes = note_sentences(record)
        return Presentation(
            verdict_sentences(record),
            figures,
            notes,
            preface=record.notes_of("preface"),
            lead=leaderboards(record, _MOST_RANKED, "the comparison below has more"),
        )

    def listing(self) -> Listing | None:
        if len(self._cases) == 1:
            return None
        body = self._verdicts.reset_index()
        names = [name for name in CASE if body[name].nunique() > 1]
        if (rank := ranks(self._record)) is not None:
            body.insert(4, "Model's rank", body["model"].map(rank).astype("Int64"))
        body = body.drop(columns=[name for name in CASE if name not in names])
        note = (
            "The worst come first. All is the p-value that allows for the tests that count in its "
            f"row, and is judged at {percent(self._record.size)}. It does not allow for the other "
            "rows. A blank is a test that did not run."
        )
        return Listing(
            f"Each {' and '.join(names)}",
            body.rename(columns={name: name.capitalize() for name in names}),
            names=[name.capitalize() for name in names],
            choice="Verdict",
            note=note,
            in_full=self._in_full,
            full=self._full,
            sketch=self._sketch,
            more="For all figures of a row, check it alone with --where. --json has every test.",
        )

    def sections(self) -> list[tuple[str, Presentation]]:
        record = self._record
        if len(self._cases) == 1:
            return [("The tests in detail", _cut(report.details(record, "all")))]
        sections = []
        if len(record.pooled):
            several = len(record.pooled) > 1  # for one model, the table says as much
            shown = self._across(
                record.pooled, "pooled", [report.pooled_map(record)] if several else []
            )
            sections.append(("All series pooled", shown))
        if len(record.comparisons):
            boards = [
                replace(board, name="all_models")
                for board in leaderboards(record)
                if len(board.body) > _MOST_RANKED + 1
            ]
            exhibits: list[Table | Figure] = [
                *curve_figures(record, record.comparisons, "all"),
                *boards,
            ]
            shown = self._across(record.comparisons, "compared", exhibits)
            several = len(self._forecasts.models) > 1
            sections.append(("The models compared" if several else "Over time", shown))
        if notes := note_sentences(record):
            sections.append(("What was skipped, and how it was read", Presentation([], [], notes)))
        return sections

    def _across(
        self, tests: pd.DataFrame, prefix: str, first: list[Table | Figure]
    ) -> Presentation:
        own = replace(self._record.only(tests), losses=None, recalibration=None)
        details, findings = report.details(own, prefix), [*filter(None, tests["finding"])]
        shown = replace(details, findings=findings[:_MOST_ROWS])
        return _cut(replace(shown, exhibits=[*first, *details.exhibits]))

    @cached_property
    def _sketches(self) -> Sketches:
        return Sketches(self._record, self._table)

    @cached_property
    def _shown(self) -> Record:
        """Cut once to the rows shown in full, so that each of them searches little."""
        tests = self._deep.case_tests
        wanted = pd.MultiIndex.from_frame(tests[CASE]).isin(self._cases[: self._in_full])
        return self._deep.only(tests[wanted])

    def _rows_of(self, case: Case) -> pd.DataFrame:
        return self._table.iloc[self._rows[case]]

    def _sketch(self, row: int) -> Presentation:
        case = self._cases[row]
        return Presentation(self._faults.get(case, []), self._sketches.figures(case))

    @cached_property
    def _faults(self) -> dict[Case, list[str]]:
        """What the tests that count found, in each rejected row."""
        tests, faults = self._record.case_tests, dict[Case, list[str]]()
        tests = tests[tests["counted"] & (tests["finding"] != "")]
        rejected = set(self._verdicts.index[self._verdicts["All"] <= self._record.size])
        for model, series, finding, caveat in tests[[*CASE, "finding", "caveat"]].to_numpy():
            if (model, series) in rejected:
                text = f"{finding} But: {caveat}" if caveat else finding
                faults.setdefault((model, series), []).append(text)
        return faults

    def _full(self, row: int) -> Presentation:
        case, record = self._cases[row], self._shown
        losses, mended = (
            None if frame is None else report.rows_of(frame, case)
            for frame in (record.losses, record.recalibration)
        )
        own = record.only(report.rows_of(record.tests, case))
        own = replace(own, losses=losses, recalibration=mended)
        charted = CaseRows("", self._rows_of(case), own.cells)
        figures = report.case_figures(charted, "shown")[own.cells.empty :]
        if own.tests.empty:
            return Presentation(["No test ran on it alone."], figures)
        figures += curve_figures(record, own.tests, "shown")
        details = report.details(own, "shown")
        findings = case_sentences(own) if own.tests["counted"].any() else ["No test counts."]
        notes = list(details.notes)
        if row >= self._split and losses is not None and losses.empty:
            notes.append("To save time, the loss was split only for worse rows. --out has all.")
        return _cut(Presentation(findings, [*figures, *details.exhibits], notes))


def _verdicts(record: Record, cases: list[Case]) -> pd.DataFrame:
    """A row for every model and series, tested or not, the worst first."""
    everything = pd.MultiIndex.from_tuples(cases, names=CASE)
    found = pd.DataFrame({"All": float("nan")}, everything[:0])
    if not record.case_tests["backcasts"].all():
        found = case_pvalues(record)
    body = found.reindex(found.index.append(everything.difference(found.index, sort=False)))
    words = body["All"].le(record.size).map({True: "rejected", False: "not rejected"})
    words = words.where(body["All"].notna(), "no test counts")
    verdict = words.where(body.index.isin(found.index), "not tested alone").rename("Verdict")
    return pd.concat([verdict, body["All"], body.drop(columns="All")], axis=1)


def _cut(shown: Presentation) -> Presentation:
    def cut(exhibit: Table | Figure) -> Table | Figure:
        if isinstance(exhibit, Figure) or len(exhibit.body) <= _MOST_ROWS:
            return exhibit
        note = f"These are the first {_MOST_ROWS} of {len(exhibit.body):,} rows; --out has all."
        return replace(exhibit, body=exhibit.body.head(_MOST_ROWS), note=f"{exhibit.note} {note}")

    notes = list(shown.notes[:_MOST_ROWS])
    if len(notes) < len(shown.notes):
        notes.append(f"--json has {len(shown.notes) - len(notes):,} more notes.")
    return replace(shown, exhibits=list(map(cut, shown.exhibits)), notes=notes)
