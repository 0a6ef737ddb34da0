"""The verdict in plain words: whether the forecasts hold, where they fail, what would mend them."""

import pandas as pd

from forecheck.checking.choosing import NO_OUTCOMES
from forecheck.checking.multiplicity import rejecting, simes, verdicts
from forecheck.checking.record import CASE, NOT_RECALIBRATED, Record
from forecheck.checking.skips import dropped_sentences, place, skip_sentences
from forecheck.core.errors import TOO_FEW_DATES
from forecheck.core.phrases import counted, some
from forecheck.core.result import show_pvalue
from forecheck.families.registry import all_families, family_named
from forecheck.families.wording import percent


def verdict_sentences(record: Record) -> list[str]:
    """The most important first."""
    tests = record.tests
    deciding = tests[tests["counted"]]
    comparisons = [
        f"{test.finding} But: {test.caveat}"
        if test.caveat and test.pvalue <= record.size
        else test.finding
        for test in record.comparisons.itertuples()
    ]
    if deciding.empty:
        return [*comparisons, "No test of the forecasts' own quality was run.", *_warnings(record)]
    return [
        _headline(record, deciding),
        *_tally(record, "model" if deciding["model"].nunique() > 1 else "series"),
        *_faults(record, deciding),
        *_recalibration(record),
        *comparisons,
        *_warnings(record),
    ]


def note_sentences(record: Record) -> list[str]:
    """What was skipped and left out, and how the file was read."""
    unsaid = record.comparisons.query("caveat != '' and pvalue > @record.size")
    return [
        *(f"{family_named(test.test).title}: {test.caveat}" for test in unsaid.itertuples()),
        *skip_sentences(record.skipped, record.tests),
        *record.notes_of("left out"),
        *dropped_sentences(record.tests),
        *record.notes_of("recalibration", "reading"),
    ]


def case_sentences(tests: pd.DataFrame, size: float) -> list[str]:
    """For one model's tests of one series, allowing for those alone."""
    deciding = tests[tests["counted"]]
    pvalue = simes(deciding["pvalue"])
    strength = _strength(pvalue, len(deciding))
    if not pvalue <= size:
        return [f"Not rejected ({strength})."]
    return [f"Rejected ({strength}).", *_explanation(deciding, size)]


def _strength(pvalue: float, tests: int) -> str:
    return f"p-value {show_pvalue(pvalue)}" + f", allowing for {tests:,} tests" * (tests > 1)


def _headline(record: Record, deciding: pd.DataFrame) -> str:
    pvalue = simes(deciding["pvalue"])
    strength = f"at the {percent(record.size)} level ({_strength(pvalue, len(deciding))})"
    failed = deciding["test"][rejecting(deciding["pvalue"], record.size)]
    about = list(map(family_named, set(failed if len(failed) else deciding["test"])))
    quality = "calibrated" if any(f.quality == "calibrated" for f in about) else "optimal"
    several = len(deciding[["model", "series"]].drop_duplicates()) > 1
    if len(failed):
        subject = "Some of the forecasts" if several else "The forecasts"
        return f"{subject} are not {quality}: rejected {strength}."
    obstacles = set(_of_headlines(record.skipped)["code"])
    if TOO_FEW_DATES in obstacles and not any(family.headline for family in about):
        return (
            "Too few dates to tell whether the forecasts are calibrated. The tests that could run "
            f"have little power, and do not reject {strength}."
        )
    if NO_OUTCOMES in obstacles and not any(family.needs_outcomes for family in about):
        return f"Without outcomes, only revisions can be tested. They are not rejected {strength}."
    return f"The forecasts may be {quality}: that is not rejected {strength}."


def _of_headlines(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["test"].isin([family.name for family in all_families() if family.headline])]


def _tally(record: Record, unit: str) -> list[str]:
    """How many fail on their own tests, and how many surely, given the number of the others."""
    found = verdicts(record.tests, [unit])
    failed, passed = found[found["pvalue"] <= record.size], found[found["pvalue"] > record.size]
    if len(found) < 2 or failed.empty:
        return []
    sure = int((found["adjusted_pvalue"] <= record.size).sum())
    sentence = f"Each on its own tests, {len(failed)} of {counted(len(found), unit)} fail"
    sentence += "s" * (len(failed) == 1)
    if 0 < len(passed) <= 4 < len(failed):
        sentence += f": all but {some(passed[unit])}"
    elif len(passed):
        sentence += f": {some(failed[unit])}"
    if sure < len(failed):
        sentence += f". Allowing for their number, {sure or 'none'} still fail"
        sentence += "s" * (sure <= 1)
    return [f"{sentence}."]


def _faults(record: Record, deciding: pd.DataFrame) -> list[str]:
    """Those of the model and series with the strongest evidence against them."""
    if simes(deciding["pvalue"]) > record.size:
        return []
    worst = verdicts(deciding, CASE).iloc[0]
    own = deciding[(deciding["model"] == worst["model"]) & (deciding["series"] == worst["series"])]
    sentences = _explanation(own, record.size)
    if len(own) < len(deciding):
        sentences[0] = f"The clearest case is {place(worst)}. {sentences[0]}"
    tried = record.recalibration is not None or record.has_note(NOT_RECALIBRATED)
    if not tried and len(_of_headlines(own)):
        sentences.append("--recalibrated OUT or fc.recalibrate mends them, and says if that helps.")
    return sentences


def _explanation(own: pd.DataFrame, size: float) -> list[str]:
    """The findings of the tests that make one model and series fail: each family's clearest."""
    failed = own[rejecting(own["pvalue"], size)].sort_values("pvalue", kind="stable")
    failed = failed.drop_duplicates("test").sort_index()
    mends = [mend for mend in failed["mend"] if mend]
    caveats = [text for text in dict.fromkeys(failed["caveat"]) if text]
    return [
        *failed["finding"],
        *(f"But: {caveat}" for caveat in caveats[:1]),
        *[" ".join(["To mend:", *mends])] * bool(mends),
    ]


def _recalibration(record: Record) -> list[str]:
    if record.recalibration is None:
        return []
    cells = record.recalibration.dropna(subset="change")
    if cells.empty:
        return ["No recalibrated forecast has an outcome yet to judge it by."]
    change = cells["change"].mean()
    return [
        f"Out of sample, recalibration {'raises' if change > 0 else 'lowers'} the loss by "
        f"{abs(change):.1%} in the average cell. It helps in {(cells['change'] < 0).sum():,} of "
        f"{counted(len(cells), 'cell')}."
    ]


def _warnings(record: Record) -> list[str]:
    return [f"Warning: {text}" for text in record.notes_of("warning")]
