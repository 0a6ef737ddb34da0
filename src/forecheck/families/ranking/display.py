"""The leaderboard, skill by horizon, and the parts of the score."""

import numpy as np
import pandas as pd

from forecheck.core.presentation import Bars, Colour, Guide, Line, Mark, Plot, Points, Table
from forecheck.core.result import Result, show_pvalue
from forecheck.families.display import Display
from forecheck.families.shared.score_table import PARTS, SCORES

_MOST_DRAWN = 5
_PART_COLOURS: tuple[Colour, ...] = ("black", "grey", 5)


def leaderboard(cells: pd.DataFrame) -> Table:
    rule, base = cells["rule"].iloc[0], cells["model"][cells["is_benchmark"].astype(bool)].iloc[0]
    ratios = rule != SCORES["fz0"]

    def show(value: float) -> str:
        return "n/a" if np.isnan(value) else f"{value:.3f}" if ratios else f"{value:+.3f}"

    interval = cells["skill_low"].map(show) + " to " + cells["skill_high"].map(show)
    body = pd.DataFrame(
        {
            "Score": cells["score"].map(lambda x: f"{x:,.0f}" if abs(x) >= 999.5 else f"{x:#.4g}"),
            "Skill": cells["skill"].map(show),
            "95% interval": interval.where(cells["skill_low"].notna(), ""),
            "p-value": cells["pvalue"].map(show_pvalue),
            "Worse than the best": cells["in_set"]
            .astype(object)
            .map({True: "cannot tell", False: "yes"})
            .fillna("not tested"),
        }
    ).set_axis(pd.Index(cells["model"], name="Model"))
    if body.iloc[0, -1] == "cannot tell":
        body.iloc[0, -1] = "is the best"
    note = (
        f"The score is the mean {rule}; lower is better. Skill is the score "
        f"{'over' if ratios else 'less'} that of {base}, on the targets that models share. A model "
        "is worse than the best if it is outside the 90% confidence set."
    )
    return Table("leaderboard", "The models, the best first", body, note)


def skill_plots(cells: pd.DataFrame, curves: pd.DataFrame) -> list[Plot]:
    shown, ratios = cells.head(_MOST_DRAWN), cells["rule"].iloc[0] != SCORES["fz0"]
    which = f": the {len(shown)} best" * (len(shown) < len(cells))
    even = Guide(y=float(ratios), label="Benchmark")
    by_horizon = curves.dropna(subset="horizon")
    marks: list[Mark] = [even]
    if by_horizon["horizon"].nunique() > 1:
        for model in shown["model"][~shown["is_benchmark"].astype(bool)]:
            own = by_horizon[by_horizon["model"] == model]
            marks.append(Line(own["horizon"].astype(int), own["skill"], model, markers=True))
        plots = [Plot(marks, f"Skill by horizon{which}", "Horizon", "Skill (lower is better)")]
    else:
        marks.append(Points(shown["model"], shown["skill"], "Skill", 0, size=24))
        marks += [
            Line([row.model] * 2, [row.skill_low, row.skill_high], "95% interval", 0)
            for row in shown.itertuples()
        ]
        plots = [
            Plot(
                marks,
                f"Skill{which}",
                ylabel="Skill (lower is better)",
                xlim=(-0.5, len(shown) - 0.5),
            )
        ]
    if ratios:
        shares = 100 * shown[list(PARTS)].clip(lower=0).div(shown["score"], axis=0).fillna(0)
        below = shares.cumsum(axis=1) - shares
        names = ("Over-prediction", "Under-prediction", "Dispersion")
        bars = [
            Bars(shown["model"], shares[part], name, colour, below[part])
            for part, name, colour in zip(PARTS, names, _PART_COLOURS, strict=True)
            if shown[part].gt(0).any()
        ]
        plots.append(Plot(bars, f"The parts of the score{which}", ylabel="Per cent"))
    return plots


def _plots(result: Result) -> list[Plot]:
    cells = result.cells
    if result.curves is not None:
        return skill_plots(cells, result.curves)
    marks: list[Mark] = [
        Points(cells["horizon"], cells["difference"], "Estimate", 0, size=24),
        Guide(y=0),
    ]
    marks += [
        Line([row.horizon] * 2, [row.low, row.high], "95% interval", 0)
        for row in cells.itertuples()
    ]
    return [
        Plot(
            marks,
            "The model's score less the benchmark's",
            "Horizon",
            xticks=cells["horizon"].tolist()[:: len(cells) // 12 + 1],
        )
    ]


DISPLAY = Display(_plots, leaderboard=leaderboard, curves=skill_plots)
