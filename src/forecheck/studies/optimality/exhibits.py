"""Tables 1-4, and the size and power of the monotonicity test."""

import pandas as pd

from forecheck.core.presentation import Presentation, Table
from forecheck.studies.scorecard import as_printed, score

_PUBLISHED_RUNS = 1999
_CAPTIONS = {
    "table1": "Size of the Mincer-Zarnowitz test (Table 1 of the paper)",
    "table2": "Power of the Mincer-Zarnowitz test: AR coefficient 0.8 for a true 0.6 (Table 2)",
    "table3": "Size of the augmented test (Table 3)",
    "table4": "Power of the augmented test, when the forecaster omits a regressor (Table 4)",
}
_MONOTONICITY = {"equal_losses": "Size: equal losses", "noisy_first": "Power: noise at h = 1"}


def present(statistics: pd.DataFrame) -> Presentation:
    keys = ["design", "P", "block_length"]
    groups = statistics.groupby(keys, observed=True)
    pooled = groups["draw"].transform("quantile", 0.95)
    critical = pooled.where(statistics["design"].isin(list(_CAPTIONS)), statistics["draw"])
    rejected = statistics.assign(rejected=statistics["statistic"] > critical)
    rates = rejected.groupby(keys, observed=True)["rejected"].agg(rate="mean", runs="size")
    rates = rates.reset_index().astype({"design": "str"})
    of = dict(list(rates.groupby("design")))

    note = f"Rejection rates at the 5% level in {rates['runs'].iloc[0]} replications"
    notes = dict.fromkeys(_CAPTIONS, f"{note}, at warp speed.")
    notes["table4"] += (
        " Forecasts use the exact projection coefficient, 0.727, not the printed 0.70."
    )
    tables = [
        Table(
            f"fgp_{name}",
            _CAPTIONS[name],
            _body(of[name]),
            notes[name],
            _grid(of[name], as_printed("fgp", name, of[name])),
        )
        for name in _CAPTIONS
    ]
    tables.append(
        Table(
            "fgp_monotonicity",
            "Size and power of the monotonicity test (not in the paper)",
            pd.concat({title: _body(of[name]) for name, title in _MONOTONICITY.items()}, axis=1),
            f"{note}, with 99 draws each. For size, all horizons add like noise to one forecast. "
            "For power, optimal forecasts get noise as large as the outcome's at h = 1.",
        )
    )
    scores = [
        score(
            "fgp",
            name,
            of[name].rename(columns={"rate": "ours"}),
            data="simulated",
            published_runs=_PUBLISHED_RUNS,
            warp_speed=True,
        )
        for name in _CAPTIONS
    ]

    def span(*designs: str) -> str:
        chosen = rates["rate"][rates["design"].isin(designs)]
        return f"{chosen.min():.1%} to {chosen.max():.1%}"

    matches = pd.concat(scores)["verdict"] == "match"
    findings = [
        f"At the 5% level the Mincer-Zarnowitz tests reject {span('table1', 'table3')} of optimal "
        f"forecasts and {span('table2', 'table4')} of flawed ones; {matches.sum()} of the "
        f"{len(matches)} published rates match within simulation noise.",
        f"The monotonicity test rejects {span('equal_losses')} at equal losses, and "
        f"{span('noisy_first')} when the shortest horizon is noisy.",
    ]
    brief = f"At 5%, its tests reject {span('table1', 'table3')} of optimal forecasts."
    return Presentation(findings, tables, scores=scores, details={"rates": rates}, brief=brief)


def _body(rates: pd.DataFrame) -> pd.DataFrame:
    return _grid(rates, rates["rate"].map("{:.3f}".format))


def _grid(rates: pd.DataFrame, texts: pd.Series) -> pd.DataFrame:
    grid = rates.assign(text=texts).pivot(index="block_length", columns="P", values="text")
    return grid.rename(index="l = {}".format, columns="P = {}".format).rename_axis(
        index=None, columns=None
    )
