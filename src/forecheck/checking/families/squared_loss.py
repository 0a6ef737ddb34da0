"""The headline for point forecasts: the test of flexible loss, with symmetry imposed."""

from typing import Any

from forecheck.checking.families import flexible_loss
from forecheck.checking.families.family import Family, Finding
from forecheck.checking.settings import Settings
from forecheck.checking.words import horizon_words


def _run(forecasts: Any, settings: Settings, earlier: dict[str, Any]) -> Any:
    from forecheck.results import Result

    flexible = earlier["flexible_loss"] = flexible_loss.run(forecasts, settings, earlier)
    cells = flexible.cells.dropna(subset="symmetric_j_pvalue").reset_index(drop=True)
    cells = cells[["series", "horizon", "nobs", "asymmetry", "symmetry_pvalue"]].assign(
        statistic=cells["symmetric_j"],
        pvalue=cells["symmetric_j_pvalue"],
        adjusted_pvalue=(cells["symmetric_j_pvalue"] * len(cells)).clip(upper=1),
    )
    worst = cells.loc[cells["pvalue"].idxmin()]
    return Result(
        test="squared_loss",
        title="Rationality under symmetric loss",
        null="nothing known at the origin predicts the errors, and they are unbiased.",
        statistic=float(worst["statistic"]),
        pvalue=float(worst["adjusted_pvalue"]),
        nobs=flexible.nobs,
        dropped=flexible.dropped,
        cells=cells,
        series=flexible.series,
        model=flexible.model,
        settings=flexible.settings,
        # The flexible test's first note names the horizon of its own statistic.
        notes=tuple(note for note in flexible.notes if not note.startswith("The statistic is")),
    )


def _explain(result: Any, size: float) -> Finding:
    failed = result.cells[result.cells["adjusted_pvalue"] <= size]
    worst, where = failed.loc[failed["pvalue"].idxmin()], horizon_words(failed["horizon"])
    if worst["symmetry_pvalue"] > size:
        return Finding(
            f"At {where}, what was known at the origin predicts the errors.",
            "Correct each forecast by a regression of past errors on the forecast and last error.",
        )
    high = worst["asymmetry"] > 0.5
    return Finding(
        f"At {where}, the point forecasts are too {'high' if high else 'low'} "
        f"(asymmetry {worst['asymmetry']:.2f}, where 0.5 is unbiased).",
        f"{'Lower' if high else 'Raise'} them, unless errors on one side cost more.",
    )


FAMILY = Family("squared_loss", "Squared loss", "point", "series", _run, _explain)
