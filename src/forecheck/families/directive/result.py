"""The result of `directive`, with its Wald tests and its curve of the level against the state."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from forecheck.core.errors import ForecheckError
from forecheck.core.result import Result, show_pvalue
from forecheck.families.directive.level_models import LevelFit, finite_numbers
from forecheck.families.shared.instruments import independent_rows
from forecheck.families.shared.overidentification import Cell, cell_of, chi_squared_critical_values
from forecheck.numerics.gmm.two_step import derivatives

Restriction = ArrayLike | Callable[[np.ndarray], ArrayLike]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DirectiveResult(Result):
    """`parameters`, `covariance` and the methods are about the cell with the smallest p-value.

    The methods take `series` and `horizon` to pick another.
    """

    _fits: Mapping[Cell, LevelFit]
    _headline: Cell

    @property
    def parameters(self) -> np.ndarray:
        return self._fits[self._headline].parameters.copy()

    @property
    def covariance(self) -> np.ndarray:
        return self._fits[self._headline].covariance.copy()

    def wald(
        self,
        restriction: Restriction,
        value: ArrayLike = 0.0,
        *,
        series: str | None = None,
        horizon: int | None = None,
    ) -> Result:
        """Test R θ = value for a matrix R, or r(θ) = value for a function r.

        With D the derivative of the restriction and V the covariance of θ, the statistic
        (r - value)' (D V D')⁻¹ (r - value) is χ² with a degree of freedom for each restriction.
        """
        cell = self._cell(series, horizon)
        statistic, df = wald_statistic(self._fits[cell], restriction, value)
        numbers: dict[str, Any] = {"statistic": statistic, "pvalue": float(chdtrc(df, statistic))}
        return Result(
            test="directive_wald",
            title="Wald test of the model of the level",
            null=f"the parameters satisfy {'the restriction' if df == 1 else 'all restrictions'}.",
            nobs=int(self._row(cell)["nobs"]),
            cells=pd.DataFrame([{"series": cell[0], "horizon": cell[1], "df": df, **numbers}]),
            series=cell[0],
            model=self.model,
            critical_values=chi_squared_critical_values(df),
            **numbers,
        )

    def level_curve(
        self,
        states: ArrayLike | None = None,
        *,
        confidence: float = 0.9,
        series: str | None = None,
        horizon: int | None = None,
    ) -> pd.DataFrame:
        """The `level` at each `state`, with a pointwise band from `low` to `high`.

        By default on a grid across the states seen. The band is that of Φ⁻¹(level), transformed
        back. Several states are given as [point, state], and come back as state1, state2, ...
        """
        fit = self._fits[self._cell(series, horizon)]
        if not isinstance(confidence, float) or not 0 < confidence < 1:
            raise ForecheckError(f"confidence must be between 0 and 1, not {confidence!r}.")
        count = len(fit.states)
        if states is None and count == 1:
            states = np.linspace(fit.states.min(), fit.states.max(), 201)
        grid = fit.states.T if states is None else finite_numbers(states, "states")
        grid = grid.reshape(-1, 1) if count == 1 and grid.ndim < 2 else np.atleast_2d(grid)
        if grid.shape[1:] != (count,):
            raise ForecheckError(f"states must have {count} column(s), not the shape {grid.shape}.")
        level, low, high = fit.band(grid.T, confidence)
        names = ["state"] if count == 1 else [f"state{k + 1}" for k in range(count)]
        return pd.DataFrame(grid, columns=names).assign(level=level, low=low, high=high)

    def _cell(self, series: str | None, horizon: int | None) -> Cell:
        if series is None and horizon is None:
            return self._headline
        found = [c for c in self._fits if series in (None, c[0]) and horizon in (None, c[1])]
        if len(found) != 1:
            raise ForecheckError(
                f"series={series!r} and horizon={horizon!r} must pick one of the estimates: "
                f"{list(self._fits)}."
            )
        return found[0]

    def _row(self, cell: Cell) -> pd.Series:
        return next(row for _, row in self.cells.iterrows() if cell_of(row) == cell)

    def _findings(self) -> list[str]:
        fit, row = self._fits[self._headline], self._row(self._headline)
        if fit.model is None:
            return []
        errors = np.sqrt(np.diag(fit.covariance))
        estimates = ", ".join(
            f"{theta:.3g} ({error:.2g})"
            for theta, error in zip(fit.parameters, errors, strict=True)
        )
        constant = self.settings["level_model"] == "constant"
        lines = [
            f"Estimated {'level' if constant else 'parameters'} (standard error): {estimates}."
        ]
        if "state_pvalue" in row:
            pvalue = show_pvalue(row["state_pvalue"])
            lines.append(f"Test that the level does not depend on the state: p-value {pvalue}.")
        return lines


def wald_statistic(fit: LevelFit, restriction: Restriction, value: ArrayLike) -> tuple[float, int]:
    theta = fit.parameters
    if fit.model is None:
        raise ForecheckError("The spline's parameters are not identified, so it has no Wald test.")
    if callable(restriction):

        def function(theta: np.ndarray) -> np.ndarray:
            return finite_numbers(restriction(theta), "The restriction").ravel()

        found, slopes = function(theta), derivatives(function, theta).T
    else:
        slopes = np.atleast_2d(finite_numbers(restriction, "restriction"))
        if slopes.shape[1:] != theta.shape:
            raise ForecheckError(
                f"restriction needs a column for each of the {len(theta)} parameters, "
                f"not the shape {slopes.shape}."
            )
        found = slopes @ theta
    target = finite_numbers(value, "value")
    if target.shape not in ((), found.shape):
        raise ForecheckError(f"value must be one number, or {len(found)}: one a restriction.")
    if len(independent_rows(slopes * np.sqrt(np.diag(fit.covariance)))) < len(slopes):
        raise ForecheckError("A restriction repeats the others, or involves no parameter.")
    gap = found - target
    return float(gap @ np.linalg.solve(slopes @ fit.covariance @ slopes.T, gap)), len(gap)
