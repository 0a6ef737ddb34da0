"""The verdict in plain words: whether the forecasts hold, where they fail, what would mend them."""

import pandas as pd

from forecheck.checking.choosing import NO_OUTCOMES
from forecheck.checking.multiplicity import rejecting, together, verdicts
from forecheck.checking.record import CASE, SCREENED, Record
from forecheck.checking.skips import dropped_sentences, place, skip_sentences
from forecheck.checking.tables import title
from forecheck.core.errors import TOO_FEW_DATES
from forecheck.core.phrases import counted, listed, some
from forecheck.core.result import show_pvalue
from forecheck.families.family import QUESTIONS
from forecheck.families.registry import all_families, family_named
from forecheck.families.wording import percent
from forecheck.numerics.multiplicity import simes

_ANSWERS = {  # from the strongest evidence against the forecasts to the weakest
    "calibration": ("No", "Perhaps not", "Nothing speaks against it"),
    "efficiency": ("Yes", "Perhaps", "No sign of it"),
}


def verdict_sentences(record: Record) -> list[str]:
    """The most important first."""
    comparisons = [
        f"{test.finding} But: {test.caveat}"
        if test.caveat and test.pvalue <= record.size
        else test.finding
        for test in record.comparisons.itertuples()
        if test.finding
    ]
    warnings = [f"Warning: {text}" for text in record.notes_of("warning")]
    if len(record.comparisons) == len(record.tests):
        return [*comparisons, "No test of the forecasts' own quality was run.", *warnings]
    models = record.tests["model"][record.tests["counted"]].nunique()
    return [
        _headline(record),
        *_answers(record),
        *_tally(record, "model" if models > 1 else "series"),
        *(_recalibration(record) or record.notes_of("advice")),
        *_disagreements(record),
        *comparisons,
        *warnings,
    ]


def note_sentences(record: Record) -> list[str]:
    """What was skipped and left out, and how the file was read."""
    unsaid = (t for t in record.comparisons.itertuples() if t.caveat and t.pvalue > record.size)
    return [
        *(f"{title(test.test)}: {test.caveat}" for test in unsaid),
        *_out_of_range(record.tests),
        *skip_sentences(record.skipped, record.tests),
        *record.notes_of("left out"),
        *dropped_sentences(record.tests),
        *record.notes_of("recalibration", "reading"),
    ]


def case_sentences(record: Record) -> list[str]:
    """For one model's tests of one series, allowing for those alone."""
    word = "Rejected" if together(record.tests) <= record.size else "Not rejected"
    return [f"{word} ({_strength(record.tests)}).", *_answers(record), *_disagreements(record)]


def _strength(tests: pd.DataFrame) -> str:
    count = int(tests["counted"].sum())
    return f"p-value {show_pvalue(together(tests))}" + f", allowing for {count:,} tests" * (
        count > 1
    )


def _headline(record: Record) -> str:
    deciding, answers = record.tests[record.tests["counted"]], record.answers
    if deciding.empty:
        return "No verdict: none of the tests that ran is known to hold on such a sample."
    strength = f"at the {percent(record.size)} level ({_strength(deciding)})"
    if together(deciding) <= record.size:
        calibration = together(answers[answers["question"] == "calibration"])
        quality = "calibrated" if calibration <= record.size else "optimal"
        alone = len(record.case_tests[CASE].drop_duplicates()) == 1
        pooled = deciding["model"].nunique() == 1 and together(record.pooled) <= record.size
        subject = "The forecasts" if alone or pooled else "Some of the forecasts"
        worst = rejecting(_of_headlines(answers), record.size)["small"]
        small = " The fault is small." * bool(len(worst) and worst.all())
        return f"{subject} are not {quality}: rejected {strength}.{small}"
    obstacles = set(_of_headlines(record.skipped)["code"] if _of_headlines(deciding).empty else ())
    if NO_OUTCOMES in obstacles and not any(
        family_named(t).needs_outcomes for t in deciding["test"]
    ):
        return f"Without outcomes, only revisions can be tested. They are not rejected {strength}."
    if obstacles:
        lead = "Too few dates" if TOO_FEW_DATES in obstacles else "The sample says too little"
        return (
            f"{lead} to tell whether the forecasts are optimal. The tests that could run have "
            f"little power, and do not reject {strength}."
        )
    return f"The forecasts may be optimal: that is not rejected {strength}."


def _of_headlines(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["test"].isin([family.name for family in all_families() if family.headline])]


def _answers(record: Record) -> list[str]:
    """To each question, with the clearest finding, and then what would mend them."""
    rejected, sentences, mends = together(record.tests) <= record.size, [], []
    counting = record.answers[record.answers["weight"] > 0]
    for question, asking in QUESTIONS.items():
        answers = counting[counting["question"] == question]
        pvalue, (against, doubt, in_favour) = together(answers), _ANSWERS[question]
        strength = f"(p-value {show_pvalue(pvalue)})"
        if not pvalue <= record.size:
            if len(_of_headlines(answers)):  # the others have too little power to reassure
                word = doubt if pvalue <= 2 * record.size else in_favour
                sentences.append(f"{asking} {word} {strength}.")
            continue
        failed = rejecting(answers, record.size)
        # The pooled test leads, then the headline: theirs are the plainest findings.
        pooled = failed[failed["test_row"].isin(record.pooled.index)]
        failed = next(rows for rows in (pooled, _of_headlines(failed), failed) if len(rows))
        worst = failed.loc[(failed["pvalue"] / failed["weight"]).idxmin()]
        case = worst[["model"]] if len(pooled) else worst
        several = (counting[case.index.intersection(CASE)].nunique() > 1).any()
        where = f"The clearest case is {place(case)}. " * bool(several and place(case))
        caveat = record.tests["caveat"][worst["test_row"]]
        word = against if rejected else doubt
        sentences.append(
            f"{asking} {word} {strength}. {where}{worst['shows']}{f' But: {caveat}' * bool(caveat)}"
        )
        mends += [worst["mend"]] * bool(rejected and worst["mend"])
    for family in all_families():
        if family.asks and len(own := counting[counting["test"] == family.name]):
            sentences.append(_own_answer(family.asks, own, record.size, sentences))
    return sentences + [" ".join(["To mend:", *mends])] * bool(mends)


def _own_answer(asking: str, answers: pd.DataFrame, size: float, said: list[str]) -> str:
    pvalue, worst = together(answers), answers.loc[answers["pvalue"].idxmin()]
    against, doubt, in_favour = _ANSWERS["calibration"]
    word = against if pvalue <= size else doubt if pvalue <= 2 * size else in_favour
    text = f"{asking} {word} (p-value {show_pvalue(pvalue)})."
    if pvalue > size or any(worst["shows"] in sentence for sentence in said):
        return text
    where = f" The clearest case is {place(worst)}." * (len(answers) > 1)
    return f"{text}{where} {worst['shows']}"


def _disagreements(record: Record) -> list[str]:
    """Between the headline and the other tests, each taken over all models and series."""
    tests = record.case_tests[~record.case_tests["backcasts"]]
    if record.has_note(SCREENED):  # The others saw only series that were picked for failing.
        tests = tests[tests["counted"]]
    headline = _of_headlines(record.tests)
    others, ours = tests.drop(headline.index, errors="ignore"), together(headline)
    if ours <= record.size:
        failing = rejecting(_of_headlines(record.answers), record.size)[[*CASE, "question"]]
        alike = record.answers[record.answers["test_row"].isin(others.index)].merge(failing)
        pvalues = others.loc[alike["test_row"]].groupby("test", sort=False)["pvalue"].agg(simes)
        names = listed(map(title, pvalues.index[pvalues > record.size]))
        text = f"The tests disagree: {names} did not find what the headline test finds."
        return [text] * bool(names)
    if headline.empty:  # those that count are the verdict then
        others = others[~others["counted"]]
    groups: dict[str, list[str]] = {}
    for test, own in others.groupby("test", sort=False):
        if len(failed := rejecting(own.assign(weight=1), record.size)):
            name = f"{title(str(test))} ({show_pvalue(simes(own['pvalue']))})"
            groups.setdefault(_standing(failed), []).append(name)
    sentences = [f"Rejected by {listed(names)}, {why}." for why, names in groups.items()]
    lead = f"The tests disagree. The headline test does not reject (p-value {show_pvalue(ours)})."
    return [" ".join([lead] * (ours > record.size) + sentences)] * bool(sentences)


def _standing(tests: pd.DataFrame) -> str:
    if tests["counted"].any():
        return "valid on such a sample and counted in the verdict"
    if tests["in_range"].any():
        return "shown only for comparison"
    return "not counted, as on such a sample that can be a false alarm"


def _out_of_range(tests: pd.DataFrame) -> list[str]:
    """One sentence for the families that have the same first reason."""
    firsts = tests[~tests["in_range"]].drop_duplicates("test")
    return [
        f"Not counted: {listed(rows['test'].map(title))}"
        f"{f', as for {where}' * bool(where)}. {caveat}"
        for caveat, rows in firsts.groupby("caveat", sort=False)
        for where in [place(rows.iloc[0]) * (len(tests[CASE].drop_duplicates()) > 1)]
    ]


def _tally(record: Record, unit: str) -> list[str]:
    """How many fail on their own tests, and how many surely, given the number of the others."""
    found = verdicts(record.tests if unit == "model" else record.case_tests, [unit])
    failed, passed = found[found["pvalue"] <= record.size], found[found["pvalue"] > record.size]
    if len(found) < 2 or failed.empty:
        return []
    sure = int((found["adjusted_pvalue"] <= record.size).sum())
    sentence = f"Each on its own tests, {len(failed):,} of {counted(len(found), unit)} fail"
    sentence += "s" * (len(failed) == 1)
    if 0 < len(passed) <= 4 < len(failed):
        sentence += f": all but {some(passed[unit])}"
    elif len(passed):
        sentence += f": {some(failed[unit])}"
    if sure < len(failed):
        sentence += f". Allowing for their number, {f'{sure:,}' if sure else 'none'} still fail"
        sentence += "s" * (sure <= 1)
    return [f"{sentence}."]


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
