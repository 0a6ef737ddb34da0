"""What changed from one vintage to the next: the data, the p-values and the verdicts.

The variant `main` keeps its sample, so only revisions move it. `extended` adds the later
observations to the same numbers, so its distance from `main` is their effect.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from forecheck.core.phrases import counted
from forecheck.core.presentation import Figure, Guide, Line, Mark, Plot, Presentation, Table
from forecheck.core.result import show_pvalue

SIZES = (0.05, 0.1)  # a verdict flips when its p-value crosses one of these
REVISIONS, NEW_OBSERVATIONS, SETTINGS = "revisions", "new observations", "changed settings"

_TEST = ["study", "test", "series"]
_FLIP = [*_TEST, "cause", "variant", "before", "after", "new"]
_BOTH = "main to extended"
_CAUTION = "A flipped p-value alone is no alarm: a test that is repeated will flip by chance."
_MOST_FINDINGS = 4
_MOST_PLOTS = 6


def present_changes(
    history: pd.DataFrame,
    previous: str | None,
    vintage: str,
    old_series: Mapping[str, pd.DataFrame],
    new_series: Mapping[str, pd.DataFrame],
) -> Presentation:
    """`history` has the columns of tests.parquet, `vintage` and `settings`."""
    monitors = history[(history["test"] == "monitor") & (history["vintage"] == vintage)]
    has_alarm = (monitors["pvalue"] <= 0.05).any()
    alarms, history = _alarms(monitors), history[history["test"] != "monitor"]
    old, new = (history[history["vintage"] == name] for name in (previous, vintage))
    flips = flipped_verdicts(old, new)
    exhibits: list[Table | Figure] = []
    details = {"vintages_flips": flips}
    if previous is None:
        findings = [
            f"{vintage} is the earliest vintage in this results folder, so there are no revisions "
            "to show. Run a later one into the same folder to see what it changes."
        ]
    else:
        changes = details["vintages_series"] = series_changes(old_series, new_series)
        news = _count(flips["new"].sum(), "verdict").capitalize()
        findings = [f"{_data_finding(changes, previous, vintage)} {news} newly flipped."]
        if len(changes):
            exhibits.append(_series_table(changes, previous, vintage))
    findings[0] = " ".join([*alarms, findings[0]])
    findings += _flip_findings(flips, old, new)
    if len(flips):
        exhibits.append(_flip_table(flips, previous, vintage))
    if plots := list(_plots(history)):
        caption = (
            "P-values by vintage. Solid lines keep the paper's sample, so only revisions move "
            "them. Dashed lines run to each vintage's last observation. "
            "vintages.parquet has all the tests."
        )
        exhibits.append(Figure("vintages_pvalues", caption, plots, columns=2, height=2.1))
    notes = list(_notes(old, new, previous, old_series, new_series)) if previous else []
    brief = findings[0] if previous or has_alarm else ""
    return Presentation(findings, exhibits, notes, details=details, brief=brief)


def _alarms(rows: pd.DataFrame) -> list[str]:
    """Of each monitor, on its longest sample."""
    if rows.empty:
        return [_CAUTION]
    rows = rows.sort_values("nobs", kind="stable").drop_duplicates(["study", "series"], keep="last")
    lines = [
        f"The monitor of {'the real-time forecasts' if row.study == 'real_time' else row.series}: "
        f"{row.notes}"
        for row in rows.sort_values("study", ascending=False).itertuples()
    ]
    return [*lines, _CAUTION]


def series_changes(
    old: Mapping[str, pd.DataFrame], new: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """For each series of both vintages, the dates added, revised and removed."""
    rows = []
    for name in sorted(set(old) & set(new)):
        before, after = old[name].set_index("date"), new[name].set_index("date")
        if "close" in after:  # prices are downloaded from the sample's start, which may move
            first = max(before.index.min(), after.index.min())
            before, after = before[before.index >= first], after[after.index >= first]
        was, now = before.align(after, join="inner")
        revised = ((was != now) & (was.notna() | now.notna())).any(axis=1)
        size = (now - was).abs().max(axis=1)[revised].dropna()
        added = after.index.difference(before.index)
        rows.append(
            {
                "series": name,
                "added": int((added > before.index.max()).sum()),
                "filled_in": int((added < before.index.max()).sum()),
                "revised": int(revised.sum()),
                "removed": len(before.index.difference(after.index)),
                "largest_revision": size.max(),
                "largest_on": size.idxmax() if len(size) else pd.NaT,
                "last": after.index.max(),
            }
        )
    return pd.DataFrame(rows)


def flipped_verdicts(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """One row for each flip, with its cause and the p-values `before` and `after`.

    `new` is false where the later observations had the same effect in the old vintage.
    """
    was, now = _pvalues(old), _pvalues(new)
    reconfigured = _reconfigured(old, new)
    rows = []
    for (variant, *test), after in now.items():
        before = was.get((variant, *test), np.nan)
        main_before, main = (side.get(("main", *test), np.nan) for side in (was, now))
        changed = test[0] in reconfigured
        if variant != "extended":
            if _flips(before, after):
                grows = variant.startswith("strict")  # The real-time sample runs to the vintage.
                cause = SETTINGS if changed else NEW_OBSERVATIONS if grows else REVISIONS
                rows.append((*test, cause, variant, before, after, True))
        elif _flips(main, after):
            known = (_verdict(main_before), _verdict(before)) == (_verdict(main), _verdict(after))
            rows.append((*test, NEW_OBSERVATIONS, _BOTH, main, after, not known))
        elif _flips(before, after) and not _flips(main_before, main):
            # The extended sample had its own verdict, and has come back to main's.
            cause = SETTINGS if changed else NEW_OBSERVATIONS
            rows.append((*test, cause, variant, before, after, True))
    flips = pd.DataFrame(rows, columns=_FLIP).astype({"before": float, "after": float, "new": bool})
    return flips.sort_values("cause", ascending=False, kind="stable", ignore_index=True)


def _pvalues(tests: pd.DataFrame) -> dict[tuple[str, ...], float]:
    return dict(tests.set_index(["variant", *_TEST])["pvalue"].items())


def _reconfigured(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    was, now = (dict(zip(side["study"], side["settings"], strict=True)) for side in (old, new))
    return [study for study in now if was.get(study, now[study]) != now[study]]


def _verdict(pvalue: float) -> str | None:
    if np.isnan(pvalue):
        return None
    return next((f"rejected at {size:.0%}" for size in SIZES if pvalue <= size), "not rejected")


def _flips(before: float, after: float) -> bool:
    return len({_verdict(before), _verdict(after)} - {None}) == 2


def _count(number: int, noun: str) -> str:
    return counted(number, noun) if number else f"no {noun}"


def _data_finding(changes: pd.DataFrame, previous: str, vintage: str) -> str:
    span = f"From the vintage {previous} to {vintage}"
    if changes.empty:
        return f"{span}, no series was used in both."
    counts = changes[["added", "filled_in", "revised", "removed"]]
    if not counts.any(axis=None):
        return f"{span}, no series changed."
    total = counts.sum()
    return (
        f"{span}, {counts.any(axis=1).sum()} of {len(changes)} series changed: "
        f"{_count(total['added'] + total['filled_in'], 'observation')} added, "
        f"{total['revised']:,} revised and {total['removed']:,} removed."
    )


def _flip_findings(flips: pd.DataFrame, old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    findings = []
    if compared := _pvalues(old).keys() & _pvalues(new[new["variant"] != "extended"]).keys():
        findings.append(
            f"Revisions flipped {_count((flips['cause'] == REVISIONS).sum(), 'verdict')} "
            f"among the {len(compared)} tests that keep their sample."
        )
    if extended := (new["variant"] == "extended").sum():
        later = flips[flips["cause"] == NEW_OBSERVATIONS]
        known = (~later["new"]).sum()
        findings.append(
            f"New observations flip {_count(len(later), 'verdict')} among the {extended} tests "
            "that run to the last observation"
            + (f"; for {known} of them the previous vintage showed the same." if known else ".")
        )
    news = flips[flips["new"]].sort_values("variant", key=lambda v: v != "main", kind="stable")
    for flip in news.head(_MOST_FINDINGS).to_dict("records"):
        before, after = (
            f"{_verdict(p)} (p-value {show_pvalue(p)})" for p in (flip["before"], flip["after"])
        )
        was = _pvalues(old).get(("extended", *(flip[key] for key in _TEST)))
        if flip["variant"] == _BOTH and was is not None:
            after += f"; the previous vintage's extended sample gave {show_pvalue(was)}"
        findings.append(
            f"Through {flip['cause']}, {flip['test']} for {flip['series']} ({flip['study']}, "
            f"{flip['variant']}) went from {before} to {after}."
        )
    return findings


def _notes(
    old: pd.DataFrame,
    new: pd.DataFrame,
    previous: str,
    old_series: Mapping[str, pd.DataFrame],
    new_series: Mapping[str, pd.DataFrame],
) -> Iterator[str]:
    if changed := _reconfigured(old, new):
        yield (
            f"The settings of {', '.join(changed)} differ from those that {previous} was run "
            "with, so the data alone may not explain what moved. Run that vintage again to compare."
        )
    studies = sorted(set(old["study"]) ^ set(new["study"]))
    if studies:
        yield f"Studies run on only one of the two vintages, so not compared: {', '.join(studies)}."
    if series := sorted(set(old_series) ^ set(new_series)):
        yield f"Series used in only one of the two vintages, so not compared: {', '.join(series)}."


def _series_table(changes: pd.DataFrame, previous: str, vintage: str) -> Table:
    rows = {
        row["series"]: {
            "Added": f"{row['added']:,}",
            "Filled in": f"{row['filled_in']:,}",
            "Revised": f"{row['revised']:,}",
            "Removed": f"{row['removed']:,}",
            "Largest revision": ""
            if pd.isna(row["largest_on"])
            else f"{row['largest_revision']:.4g} ({row['largest_on']:%Y-%m-%d})",
            "Last date": f"{row['last']:%Y-%m-%d}",
        }
        for row in changes.to_dict("records")
    }
    return Table(
        "vintages_series",
        f"Observations that changed from the vintage {previous} to {vintage}",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Series"),
        "Added observations follow the previous vintage's last; those filled in precede it. "
        "Revisions are absolute, in the series' own units. A rebased index is revised throughout.",
    )


def _flip_table(flips: pd.DataFrame, previous: str | None, vintage: str) -> Table:
    body = flips.assign(
        before=flips["before"].map(show_pvalue),
        after=flips["after"].map(show_pvalue),
        now=flips["after"].map(_verdict) + np.where(flips["new"], "", " †"),
    )
    body = body.drop(columns="new").rename(columns=str.capitalize)
    note = "P-values that crossed 5% or 10%. "
    note += f"One variant is compared from {previous} to {vintage}; " if previous else ""
    note += f"“{_BOTH}” compares the two samples within {vintage}."
    note += "" if flips["new"].all() else f" † As in {previous}."
    index = ["Cause", "Study", "Test", "Series", "Variant"]
    return Table("vintages_flips", "Verdicts that flipped", body.set_index(index), note)


def _plots(history: pd.DataFrame) -> Iterator[Plot]:
    """First the tests that have an extended sample, and among them those that moved."""
    vintages = sorted(set(history["vintage"]))
    if len(vintages) < 2:
        return
    # Names space a few vintages evenly, however far apart they are. Many need a time axis.
    x = vintages if len(vintages) <= 8 else pd.to_datetime(vintages)
    shown = history[history["variant"].isin(["main", "extended"])]
    tests = {
        name: rows.pivot(index="vintage", columns=["variant", "series"], values="pvalue")
        for name, rows in shown.groupby(["study", "test"], sort=False)
    }
    ranked = sorted(
        (pair for pair in tests.items() if pair[1].count().max() > 1),
        key=lambda pair: ("extended" not in pair[1], pair[1].nunique().max() == 1),
    )
    chosen = dict(ranked[:_MOST_PLOTS])
    names = list(dict.fromkeys(series for p in chosen.values() for _, series in p))
    for (study, test), pvalues in chosen.items():
        lines = [
            Line(
                x,
                line.reindex(vintages).to_numpy(),
                series if variant == "main" else "",
                names.index(series),
                dashed=variant == "extended",
                markers=True,
            )
            for (variant, series), line in pvalues.items()
        ]
        top = max(0.12, 1.08 * pvalues.max(axis=None))
        marks: list[Mark] = [Guide(y=SIZES[0], label=f"{SIZES[0]:.0%} level"), *lines]
        yield Plot(marks, f"{study}: {test}", ylabel="p-value", ylim=(-0.04 * top, top))
