"""Tables 1-3, and our own table of the published test's failures."""

import numpy as np
import pandas as pd

from forecheck.core.presentation import Presentation, Table
from forecheck.studies.coverage.labels import REPAIRED, REPAIRED_NOTE
from forecheck.studies.scorecard import as_printed, score

_PUBLISHED_RUNS = 1999
_ALPHAS = (0.1, 0.05)
_POWER_NOISE = (
    "Mostly noise. Power at warp speed rests on estimated critical values, so between seeds it "
    "often varies twice as much as the tolerance assumes. A few such rates differ on most seeds."
)
_CAPTIONS = {
    1: "Rejection rates: two models at one level",
    2: "Rejection rates: two models at all three levels",
    3: "Rejection rates: three models at all three levels",
}
_NULLS = {
    1: "The null holds under DGP1-3.",
    2: "The null holds under DGP1-3.",
    3: "The null holds under DGP2 and DGP3. The source's caption says one level, but only all "
    "three together fit its numbers.",
}
_STRESS_ROWS = {  # by case and label: the design and the measure
    "True null, uneven coverage": {
        "y = e, given X1 and X2": ("noise", "rate"),
        "y = X1 + X2 + e": ("two_predictors", "rate"),
        "y = X1 + X2 + X3 + e": ("three_predictors", "rate"),
        "y = X1 + X2 + e, given X1": ("unseen_predictor", "rate"),
    },
    "First model exact": {
        "picks the right model": ("first_is_better", "for_first"),
        "picks the wrong model": ("first_is_better", "for_second"),
    },
    "True null, limits": {
        "one-sided": ("two_predictors", "one_sided"),
        "horizon 4": ("overlapping", "rate"),
        "horizon 4, one-sided": ("overlapping", "one_sided"),
        "persistent, horizon 12": ("persistent", "rate"),
        "persistent, horizon 12, one-sided": ("persistent", "one_sided"),
        "fitted models": ("fitted", "rate"),
        "fitted models, taken as given": ("taken_as_given", "rate"),
    },
}
_UNEVEN_NULLS = ["noise", "two_predictors", "three_predictors", "unseen_predictor"]


def present(*, simulation: pd.DataFrame, stress: pd.DataFrame) -> Presentation:
    rates, stressed = rejection_rates(simulation), stress_rates(stress)
    runs = int(rates["runs"].iloc[0])
    pooled = rates[rates["method"] == "warp speed"].rename(columns={"rate": "ours"})
    is_power = (pooled["dgp"] == 4) | ((pooled["table"] == 3) & (pooled["dgp"] == 1))
    pooled["cause"] = np.where(is_power, _POWER_NOISE, "")
    scores = [
        score(
            "cfg",
            f"table{number}",
            rows,
            data="simulated",
            published_runs=_PUBLISHED_RUNS,
            warp_speed=True,
        )
        for number, rows in pooled.groupby("table")
    ]
    worst = _worst_sizes(stressed)["published"]
    return Presentation(
        _findings(rates, stressed, pd.concat(scores)),
        [*(_table(rates, number, runs) for number in _CAPTIONS), _stress_table(stressed)],
        [
            REPAIRED_NOTE,
            "The outcome is X1 + X2 + e in DGP1, |1 + X1 + X2| e in DGP2, e in DGP3 and X2 + e in "
            "DGP4. The benchmark uses X1, its rival X2, and the third model both. The levels τ are "
            "0.1, 0.2 and 0.3. Half of the T dates estimate the models and half evaluate them.",
            "The source does not state the persistence of the AR(1) predictors. We use 0.5.",
        ],
        scores,
        {"rejection_rates": rates, "stress_rates": stressed},
        brief=f"In our designs, its 10% test rejects up to {worst:.0%} of true nulls.",
    )


def rejection_rates(simulation: pd.DataFrame) -> pd.DataFrame:
    """By `method`: the published mode at warp speed or with its own p-values, and the repaired.

    At warp speed, the replications pool their single bootstrap draws for critical values.
    """
    rows = []
    keys = ["table", "T", "tau", "dgp"]
    for cell, runs in simulation.groupby(keys):
        statistic = runs["statistic"].to_numpy()
        for alpha in _ALPHAS:
            rejections: dict[tuple[str, int | None], np.ndarray] = {}
            for name in runs.filter(like="draw_"):
                tails = (alpha / 2, 1 - alpha / 2) if cell[0] == 1 else (0, 1 - alpha)
                low, high = np.quantile(runs[name], tails)
                outside = (statistic > high) | ((statistic < low) & (cell[0] == 1))
                rejections["warp speed", int(str(name).removeprefix("draw_"))] = outside
            if cell[0] == 1:
                rejections["published", 1] = runs["published"].to_numpy() <= np.float32(alpha)
            rejections["repaired", None] = runs["repaired"].to_numpy() <= np.float32(alpha)
            rows += [
                (*cell, alpha, *method, rejected.mean(), len(runs))
                for method, rejected in rejections.items()
            ]
    return pd.DataFrame(rows, columns=[*keys, "alpha", "method", "l", "rate", "runs"])


def stress_rates(stress: pd.DataFrame) -> pd.DataFrame:
    """Rejections at 10%, in all and by the model that they favour.

    `one_sided` is the reality check with the second model as the benchmark.
    """
    rejected = stress["pvalue"] <= 0.1
    outcomes = stress.assign(
        rate=rejected,
        for_first=rejected & (stress["statistic"] < 0),
        for_second=rejected & (stress["statistic"] > 0),
        one_sided=(stress["pvalue"] <= 0.2) & (stress["statistic"] < 0),
    ).drop(columns=["statistic", "pvalue"])
    cells = outcomes.groupby(["design", "mode", "P"])
    return cells.mean().assign(runs=cells.size()).reset_index()


def _table(rates: pd.DataFrame, number: int, runs: int) -> Table:
    rows = rates[(rates["table"] == number) & (rates["method"] != "published")]
    text = pd.DataFrame(
        {
            "T": rows["T"],
            "τ": rows["tau"],
            "Mode": rows["l"]
            .map("published, l = {:.0f}".format)
            .where(rows["l"].notna(), REPAIRED),
            "design": rows["dgp"].map("DGP{}".format),
            "size": rows["alpha"].map("{:.0%}".format),
            "rate": rows["rate"].map("{:.3f}".format),
            "printed": as_printed("cfg", f"table{number}", rows),
        }
    )
    index = ["T", "τ", "Mode"] if number == 1 else ["T", "Mode"]
    body, printed = (
        text.pivot(index=index, columns=["design", "size"], values=name)
        for name in ("rate", "printed")
    )
    return Table(
        f"cfg_table{number}",
        f"{_CAPTIONS[number]} (Corradi, Fosten and Gutknecht, Table {number})",
        body.rename_axis(columns=[None, None]),
        f"Nominal sizes 10% and 5%, {runs} replications. {_NULLS[number]} The published mode pools "
        "one draw from each replication for its critical values (warp speed), with blocks of l. "
        "The repaired mode is forecheck's, not the authors'; it uses each sample's own p-value "
        "and the default blocks.",
        printed,
    )


def _stress_table(stressed: pd.DataFrame) -> Table:
    rates = stressed.set_index(["design", "mode", "P"])
    sizes = sorted(stressed["P"].unique())

    def entries(design: str, measure: str) -> list[str]:
        modes = ("published", "repaired")
        # The published test errs in the other tail, so its one-sided rate would flatter it.
        known = (
            rates[measure].drop("published", level="mode")
            if measure == "one_sided"
            else rates[measure]
        )
        found = (known.get((design, mode, size)) for mode in modes for size in sizes)
        return ["–" if rate is None else f"{rate:.3f}" for rate in found]

    body = pd.DataFrame(
        [entries(*row) for rows in _STRESS_ROWS.values() for row in rows.values()],
        pd.MultiIndex.from_tuples(
            [(case, label) for case, rows in _STRESS_ROWS.items() for label in rows],
            names=["Case", "Design"],
        ),
        pd.MultiIndex.from_product([["published", REPAIRED], [f"P = {size}" for size in sizes]]),
    )
    return Table(
        "coverage_stress",
        "Where the published test fails: rejection rates at 10% in our own designs",
        body,
        f"{stressed['runs'].iloc[0]} replications on P dates. "
        "Uneven coverage: two known quantile functions cover 0.3 "
        "and 0.1 where 0.2 is wanted, so their errors are equal. First model exact: y = 2 X1 + "
        "2 X2 + e at level 0.1, where the second covers 0.03. One-sided is the second design as a "
        "reality check, with the model that covers 0.1 as the benchmark. Horizon 4 gives it "
        "MA(3) errors. Persistent is an AR(1) with coefficient 0.9, given its value at the origin. "
        "Fitted models are DGP1 at level 0.2, estimated on P earlier dates. The "
        "published mode has blocks of 2, and the repaired mode (forecheck's, not the authors') "
        "its default.",
    )


def _worst_sizes(stressed: pd.DataFrame) -> pd.Series:
    return stressed[stressed["design"].isin(_UNEVEN_NULLS)].groupby("mode")["rate"].max()


def _findings(rates: pd.DataFrame, stressed: pd.DataFrame, scores: pd.DataFrame) -> list[str]:
    worst = _worst_sizes(stressed)
    choices = stressed[stressed["design"] == "first_is_better"]
    picks = choices[choices["P"] == choices["P"].max()].set_index("mode")
    sizes = rates[(rates["table"] == 1) & (rates["dgp"] == 1) & (rates["alpha"] == 0.1)]
    size = sizes[sizes["l"].fillna(1) == 1].groupby("method")["rate"].mean()
    return [
        f"At the 10% level, the published coverage test rejects up to {worst['published']:.0%} of "
        "our true nulls in which one model covers too often and the other too rarely. Our repaired "
        f"test rejects at most {worst['repaired']:.0%} of them.",
        f"The published mode matches {(scores['verdict'] == 'match').sum()} of the {len(scores)} "
        "rejection rates in Tables 1-3 within simulation noise.",
        f"Where one model is exact, the published test picks the wrong one in "
        f"{picks.loc['published', 'for_second']:.0%} of samples of {picks['P'].iloc[0]} dates and "
        f"the right one in {picks.loc['published', 'for_first']:.0%}. Ours picks the wrong one in "
        f"{picks.loc['repaired', 'for_second']:.0%} and the right one in "
        f"{picks.loc['repaired', 'for_first']:.0%}.",
        f"Under DGP1 in Table 1, the mean size at 10% is {size['warp speed']:.1%} at warp speed, "
        f"{size['published']:.1%} with each sample's own published p-value (both with blocks of "
        f"1), and {size['repaired']:.1%} with our repaired one.",
    ]
