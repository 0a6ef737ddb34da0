"""Whether a model's lead, or its soundness, held at all times."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError, require_count
from forecheck.core.forecasts import Forecasts, checked_forecasts
from forecheck.core.frames import rows_where
from forecheck.core.notes import Note
from forecheck.core.phrases import counted
from forecheck.core.result import Result, bootstrap_critical_values, bootstrap_pvalue
from forecheck.families.shared.score_series import by_date, overlap_of, pair_of
from forecheck.families.shared.score_table import score_table
from forecheck.families.stability.fluctuation import (
    fluctuations,
    null_statistics,
    require_dates,
    window_of,
)
from forecheck.families.stability.signals import MEANINGS, signals
from forecheck.numerics.bootstrap.step_down import holm_pvalues

DRAWS = 2000
_MOST_HORIZONS = 4  # Neighbouring horizons say much the same, and each costs power.


class _Path(NamedTuple):
    part: str
    horizon: float  # NaN for all together
    dates: pd.Index
    values: np.ndarray
    overlap: int
    meanings: tuple[str, str]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Stability(Result):
    def when(self) -> str:
        """The window that stands out most, in words."""
        cell = self.cells.sort_values(["pvalue", "statistic"], ascending=[True, False]).iloc[0]
        where = "" if pd.isna(cell["horizon"]) else f" at horizon {cell['horizon']}"
        return f"{cell['meaning']}{where}, most clearly from {cell['first']} to {cell['last']}"

    def _findings(self) -> list[str]:
        return [f"Over time: {self.when()}."] * (self.pvalue <= 0.1)


def stability(
    forecasts: Forecasts,
    model: str | None = None,
    *,
    benchmark: str | None = None,
    score: str | None = None,
    weights: str = "relative",
    draws: int = DRAWS,
    delay: int | None = None,
    seed: int = 0,
) -> Stability:
    """Look for a stretch of time in which one model led, or in which a single model went wrong.

    With two models, the null is equal accuracy at all times, so a constant lead rejects too. The
    score differences are those of `diebold_mariano`. The statistic is their largest sum over 30% of
    the dates, in standard errors (Giacomini and Rossi, 2010).

    With one model, the same test looks at its errors and their product with the forecast (after
    Rossi and Sekhposyan, 2016), at the hits of its lower and of its upper quantiles, or at the
    outcomes' ranks among its draws. Series are averaged within a date. Up to four horizons are
    tested, from the first to the last, and Holm's rule joins the `cells`.

    The variance and the simulated null law are forecheck's own. The test needs 60 dates, and 15 for
    each step of overlap. `curves` has each window's `value` and the `band` that it stays within.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> late_bias = fc.Forecasts.from_arrays(signal + noise, signal + (np.arange(300) >= 200))
    >>> result = fc.stability(late_bias)
    >>> result.pvalue < 0.01, result.cells["meaning"][0]
    (True, 'the forecasts were too high')
    """
    draws, seed = require_count("draws", draws, 19), require_count("seed", seed, 0)
    forecasts = checked_forecasts(forecasts, delay)
    if len(forecasts.models) > 1 or benchmark is not None:
        table = score_table(forecasts, score)
        pair, both = pair_of(table, model, benchmark)
        (own, base), dated = (table.models[n] for n in pair), by_date(table, pair, both, weights)
        require_dates(len(dated.dates), dated.overlap)
        gaps = dated.values[0] - dated.values[1]
        gaps[np.abs(gaps) <= 1e-12 * np.abs(dated.values).mean()] = 0
        leads = f"{own} was ahead of {base}", f"{base} was ahead of {own}"
        paths = [_Path(f"{own} less {base}", np.nan, dated.dates, gaps, dated.overlap, leads)]
        null, notes = f"{own} and {base} were equally accurate at all times.", [*table.notes]
    else:
        own, (paths, notes) = forecasts.select(model=model).models[0], _own_paths(forecasts)
        null = "the forecasts were unbiased at all times."
    cells, curves, laws = zip(
        *(_tested(path, draws, seed, len(paths)) for path in paths), strict=True
    )
    found = pd.DataFrame(cells).astype({"horizon": "Int64"})
    found["adjusted_pvalue"] = holm_pvalues(found["pvalue"])
    worst = int(found.sort_values(["pvalue", "statistic"], ascending=[True, False]).index[0])
    return Stability(
        test="stability",
        title="Stability over time",
        null=null,
        statistic=float(found["statistic"][worst]),
        pvalue=float(found["adjusted_pvalue"].min()),
        critical_values=bootstrap_critical_values(laws[0]) if len(paths) == 1 else {},
        nobs=int(found["nobs"].max()),
        cells=found,
        curves=pd.concat(curves, ignore_index=True).astype({"horizon": "Int64"}),
        series=forecasts.series[0] if len(forecasts.series) == 1 else "joint",
        model=own,
        settings={"draws": draws, "seed": seed},
        notes=(*forecasts.timeline.notes, *notes),
    )


def _own_paths(forecasts: Forecasts) -> tuple[list[_Path], list[Note]]:
    paths, obstacles = [], []
    for part, rows in signals(forecasts):
        own = []
        ahead = rows["horizon"] >= min(0, rows["horizon"].max())
        kept = rows_where(rows[["series", "horizon", "date", "steps", "value"]], ahead)
        for horizon, cell in kept.groupby("horizon"):
            means, overlap = cell.groupby("date")["value"].mean(), overlap_of(forecasts, cell)
            try:
                require_dates(len(means), overlap)
            except ForecheckError as error:
                obstacles.append(error)
                continue
            if np.ptp(means) > 1e-12:
                own.append(
                    _Path(part, horizon, means.index, means.to_numpy(), overlap, MEANINGS[part])
                )
        paths += [
            own[n]
            for n in np.unique(np.linspace(0, len(own) - 1, _MOST_HORIZONS).round()).astype(int)
            if own
        ]
    if not paths:
        text = (
            "Nothing varies over time: the errors or hits are constant, or outcomes equal "
            "forecasts."
        )
        raise obstacles[0] if obstacles else ForecheckError(text, code="nothing_varies")
    text = f"{counted(len(obstacles), 'cell')} had too few dates for a test over time."
    return paths, [Note(text, "short_cells")] * bool(obstacles)


def _tested(
    path: _Path, draws: int, seed: int, tests: int
) -> tuple[dict[str, object], pd.DataFrame, np.ndarray]:
    dates, values = path.dates, fluctuations(path.values, path.overlap)
    law, window = null_statistics(len(dates), path.overlap, draws, seed), window_of(len(dates))
    peak = int(np.abs(values).argmax())
    keys = {"part": path.part, "horizon": path.horizon}
    cell = keys | {
        "nobs": len(dates),
        "statistic": abs(values[peak]),
        "pvalue": float(bootstrap_pvalue(abs(values[peak]), law)),
        "first": show_date(dates[peak]),
        "last": show_date(dates[peak + window - 1]),
        "meaning": path.meanings[int(values[peak] > 0)],
    }
    middles = dates[window // 2 :][: len(values)]
    band = np.quantile(law, 1 - 0.05 / tests)
    return cell, pd.DataFrame(keys | {"date": middles, "value": values, "band": band}), law
