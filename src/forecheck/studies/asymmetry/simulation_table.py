"""Table 1."""

import numpy as np
import pandas as pd

from forecheck.core.presentation import Presentation, Table
from forecheck.studies.scorecard import as_printed, score

_PUBLISHED_RUNS = 5000
_CELL = ["p", "test", "instruments", "n0", "nf", "alpha0"]
_TESTS = {
    ("t", "const"): "t test, constant only",
    ("t", "const+W1+W2"): "t test, two instruments",
    ("J", "const+W1+W2"): "J test, two instruments",
}
_ASYMMETRIC_COLUMN = (
    "The design is symmetric in α and 1 − α, but the published sizes at 0.8 are well below those "
    "at 0.2. Ours agree with the latter."
)
_EXPECTILE_FITS = (
    "Not established. At α = 0.2 and 0.8 the published size of the quad-quad t test grows with the "
    "sample, which points to expectile regressions that had not converged. Ours are exact."
)
_NEAR_THE_TOLERANCE = (
    "Not established. In short samples our quad-quad t test rejects up to two points more often "
    "than the paper's, which is about the tolerance, so the seed decides whether it matches."
)


def present(counts: pd.DataFrame) -> Presentation:
    cells = counts.groupby(_CELL, sort=False).sum().reset_index()
    runs = cells["runs"].max()
    cells["runs"] -= cells["failures"]
    cells["ours"] = cells["rejections"] / cells["runs"]
    cells["name"] = [_TESTS[key] for key in zip(cells["test"], cells["instruments"], strict=True)]
    span = cells.groupby("name")["ours"].agg(
        lambda rates: f"{rates.min():.1%} to {rates.max():.1%}"
    )
    constant, several, overidentified = (span[name] for name in _TESTS.values())
    failures = cells.loc[cells["test"] == "t", "failures"]
    scored = cells.assign(cause=_causes(cells))
    return Presentation(
        findings=[
            f"At a nominal 5%, the J test rejects {overidentified} of rational forecasts.",
            f"The t test of the true asymmetry rejects {constant} with the constant as the only "
            f"instrument, and {several} with two more.",
        ],
        brief=f"At 5%, its J test rejects {overidentified} of rational forecasts.",
        exhibits=[_table(cells, runs)],
        notes=[
            f"{failures.sum():,} of {runs * len(failures):,} fits failed, for a singular "
            "covariance, errors all of one sign or no convergence. The rates leave them out."
        ],
        scores=[score("ekt", "table1", scored, data="simulated", published_runs=_PUBLISHED_RUNS)],
        details={"rates": cells.drop(columns="name")},
    )


def _grid(cells: pd.DataFrame, texts: pd.Series) -> pd.DataFrame:
    shown = cells.assign(
        text=texts, loss=cells["p"].map({1: "A. Lin-lin, by α", 2: "B. Quad-quad, by α"})
    )
    body = shown.pivot(index=["name", "n0", "nf"], columns=["loss", "alpha0"], values="text")
    body = body.reindex(list(_TESTS.values()), level="name").rename(index=str, columns=str)
    return body.rename_axis(index=["Test", "n0", "nf"], columns=[None, None])


def _table(cells: pd.DataFrame, runs: int) -> Table:
    return Table(
        "ekt_table1",
        "Size of two-sided t tests and of J tests, at a nominal 5%.",
        _grid(cells, cells["ours"].map("{:.3f}".format)),
        f"{runs:,} runs. The first forecast is fitted on n0 rows, nf forecasts are tested, and "
        "α is the true asymmetry. The two instruments come on top of the constant.",
        _grid(cells, as_printed("ekt", "table1", cells)),
    )


def _causes(cells: pd.DataFrame) -> np.ndarray:
    several = (cells["test"] == "t") & (cells["instruments"] != "const")
    lopsided = (cells["p"] == 1) & (cells["alpha0"] == 0.8) & several
    expectiles = (cells["p"] == 2) & cells["alpha0"].isin([0.2, 0.8])
    short = (cells["p"] == 2) & several & (cells["nf"] == 50)
    causes = [_ASYMMETRIC_COLUMN, _EXPECTILE_FITS, _NEAR_THE_TOLERANCE]
    return np.select([lopsided, expectiles, short], causes, "")
