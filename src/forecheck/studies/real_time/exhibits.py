"""Real time beside revised data: verdicts, forecasts, revisions, and the monitor's evidence."""

import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.phrases import listed
from forecheck.core.presentation import Figure, Line, Mark, Plot, Points, Presentation, Table
from forecheck.core.result import show_pvalue
from forecheck.families.monitor.display import evidence_plots
from forecheck.studies.quantile_exhibits import level_label, rows_where
from forecheck.studies.real_time.evaluation import samples

_TESTS = {"quantile_mz": "MZ", "optimality": "Ours"}


def present(results: dict[str, pd.DataFrame], rows: pd.DataFrame, *, end: str) -> Presentation:
    tests, parts = results["tests"], {n: own for n, own in samples(rows, end).items() if len(own)}
    spans = {
        n: f"{show_date(own['date'].min())} to {show_date(own['date'].max())}"
        for n, own in parts.items()
    }
    lent = rows["origin"][~rows["strict"]]
    notes = [
        f"The hybrid sample is not strictly in real time: origins to {show_date(lent.max())} use a "
        "predictor's first vintage, which came later."
    ] * bool(len(lent))
    sizes = _revision_sizes(parts)
    evidence = [Plot([], "No strict forecast has an outcome yet")]
    if "evidence" in results:
        evidence = evidence_plots(results["monitor"], results["evidence"])
    exhibits: list[Table | Figure] = [
        _verdicts(tests, spans),
        _revisions(sizes),
        _paths(rows),
        Figure(
            "real_time_monitor", "The monitor's evidence against the strict forecasts", evidence
        ),
    ]
    findings = [
        " ".join(_verdict_sentence(tests, name, span) for name, span in spans.items())
        or "No forecast has an outcome yet."
    ]
    if len(sizes):
        ratios = sizes["revision"] / sizes["error"]
        findings.append(
            f"Revisions of the outcome are {ratios.min():.0%} to {ratios.max():.0%} as large as "
            "the errors of the nearest forecasts."
        )
    findings += [
        f"The monitor: {row.notes}" for row in rows_where(tests, test="monitor").itertuples()
    ]
    details = {"forecasts": rows, "revisions": sizes.reset_index()}
    return Presentation(findings, exhibits, notes, details=details)


def _verdict_sentence(tests: pd.DataFrame, sample: str, span: str) -> str:
    paper = rows_where(tests, test="quantile_mz").set_index(["variant", "series"])["pvalue"]
    real, revised = (paper[name] for name in (sample, f"{sample}, revised data"))
    if real.isna().all():
        return f"The {sample} sample ({span}) is too short for the paper's test."
    alone = real.drop("joint", errors="ignore")
    flipped = [name for name in alone.index if (real[name] <= 0.05) != (revised[name] <= 0.05)]
    rejected = listed(alone.index[alone <= 0.05]) or "no series"
    other = f"change the verdict on {listed(flipped)}" if flipped else "give the same verdicts"
    return (
        f"On the {sample} sample ({span}), the paper's test rejects {rejected} at 5%; revised "
        f"data {other}."
    )


def _verdicts(tests: pd.DataFrame, spans: dict[str, str]) -> Table:
    shown = tests[tests["test"].isin(_TESTS)].assign(test=tests["test"].map(_TESTS))
    variant = shown["variant"].str.partition(", ")
    shown = shown.assign(
        Sample=variant[0], Data=variant[2].replace("", "first release"), Test=shown["test"]
    )
    body = shown.pivot_table("pvalue", ["Sample", "Test", "Data"], "series", sort=False)
    order = sorted(body.index, key=lambda key: (key[0] != "strict", key[1]))
    note = (
        "MZ is the paper's test, and ours the test of optimality. The forecasts are in real time, "
        "and the outcomes of the release named. With revised data, both come from the last "
        f"vintage. Targets: {'; '.join(f'{name}, {span}' for name, span in spans.items())}."
    )
    body = body.loc[order].map(show_pvalue).rename_axis(columns=None)
    return Table("real_time_tests", "P-values in real time and on revised data", body, note)


def _revision_sizes(parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Mean absolute sizes, at the first horizon and the level nearest to the median."""
    frames = []
    for sample, own in parts.items():
        level = min(own["level"].unique(), key=lambda level: abs(level - 0.5))
        own = rows_where(own, horizon=own["horizon"].min(), level=level)
        gaps = {
            "error": own["observed"] - own["forecast"],
            "revision": own["latest"] - own["observed"],
            "moved": own["revised"] - own["forecast"],
        }
        frames.append(pd.DataFrame(gaps).abs().assign(sample=sample, series=own["series"]))
    if not frames:
        return pd.DataFrame(columns=["error", "revision", "moved"])
    return pd.concat(frames).groupby(["sample", "series"], sort=False).mean()


def _revisions(sizes: pd.DataFrame) -> Table:
    body = sizes.map("{:.3f}".format).set_axis(["Error", "Revision", "Change of forecast"], axis=1)
    body.insert(2, "Revision / error", (sizes["revision"] / sizes["error"]).map("{:.0%}".format))
    note = (
        "Mean absolute values, at the first horizon and the level nearest to the median. The error "
        "is against the first release, and the revision from that to the latest. The change is "
        "from the real-time forecast to that from revised data."
    )
    body.index.names = [str(name).capitalize() for name in body.index.names]
    return Table("real_time_revisions", "Revisions against forecast errors", body, note)


def _paths(rows: pd.DataFrame) -> Figure:
    horizon, level, plots = rows["horizon"].min(), rows["level"].min(), []
    for series, own in rows_where(rows, horizon=horizon, level=level).groupby("series"):
        own = own.sort_values("date")
        marks: list[Mark] = [
            Points(own["date"], own["observed"], "First release", "grey", size=3),
            Line(own["date"], own["revised"], "From revised data", 1, width=0.7),
            Line(own["date"], own["forecast"], "In real time", 0, width=0.7),
        ]
        low, high = pd.concat([own["observed"], own["forecast"]]).quantile([0.01, 0.99])
        plots.append(
            Plot(marks, str(series), ylim=(low - (high - low) / 4, high + (high - low) / 4))
        )
    caption = f"Forecasts at h = {horizon} and {level_label(level)}. The axes leave out extremes"
    return Figure("real_time_forecasts", caption, plots, 2, 1.9)
