"""Point forecasts as state-dependent quantiles or expectiles (Schmidt, Katzfuss and Gneiting)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtr

from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.forecasts import Forecasts, checked_forecasts
from forecheck.core.notes import Note, caveat
from forecheck.families.directive.level_models import (
    BUILT_IN,
    ConstantLevel,
    LevelFit,
    LevelFunction,
    LevelModel,
    ProbitLevel,
    SuppliedLevel,
    finite_numbers,
)
from forecheck.families.directive.result import DirectiveResult, wald_statistic
from forecheck.families.shared.instruments import (
    EXTENDED,
    NAMES,
    InstrumentedErrors,
    Instruments,
    Wanted,
    orthonormal,
    variables,
)
from forecheck.families.shared.overidentification import (
    CellTest,
    bandwidth_and_share,
    cautions,
    require_bandwidth,
    run_cells,
)
from forecheck.numerics.gmm.identification import (
    SPLINE,
    SPLINE_PARAMETERS,
    SPLINE_TOLERANCE,
    spline_data,
)
from forecheck.numerics.gmm.two_step import AUTOMATIC, BuiltIn, parameter_covariance, two_step

FUNCTIONALS = ("quantile", "expectile", "spline")
# A standard error of Φ⁻¹(level) that only a search running off to infinity produces.
_RUNAWAY = 1e3


def directive(
    forecasts: Forecasts,
    *,
    functional: str = "quantile",
    level_model: str | LevelFunction = "constant",
    state: Wanted | None = None,
    instruments: Wanted | None = None,
    threshold: float = 0.0,
    period: float = 4.0,
    start: ArrayLike | None = None,
    delay: int | None = None,
    bandwidth: float | str | None = None,
    centred: bool = False,
    standardise: bool = True,
) -> DirectiveResult:
    """Estimate which quantile or expectile point forecasts report, and test that they are optimal.

    A forecast x of y is an optimal quantile at the level m(s, θ), in the state s, if
    E[(1(y ≤ x) - m(s, θ)) w] = 0 for instruments w known at the origin. For an expectile the
    moment is also multiplied by |x - y|. A level above 1/2 means forecasts on the high side.
    θ is estimated by two-step GMM, and the headline J is χ² with as many degrees of freedom as
    there are more instruments than parameters. Each series and horizon is tested on its own
    dates, and the headline p-value is Bonferroni's.

    functional: "quantile", "expectile", or "spline" for the test of Patton and Timmermann (2007),
        which has a loss function of six parameters in place of a level, and rejects too often.
    level_model: "constant" θ0; "linear" Φ(θ0 + θ1 s); "break" Φ(θ0) up to `threshold` and Φ(θ1)
        above; "periodic" Φ(θ0 + θ1 sin(2π s / period)); or a function m(s, θ) and its `start`.
    state: like `instruments`. By default the forecast, or for the spline the outcome it aims at.
    instruments: besides the constant, any of "forecast", the last known "outcome" and "error",
        "change" (forecast less that outcome), "extended" (the six of the paper's equation 6) and
        frames indexed by the date on which their values were known. By default the forecast and
        the outcome, or for the spline "extended". With a constant level, defaults that look like
        a random walk are differenced.
    delay: periods from a date until its outcome is known; see `Forecasts`.
    bandwidth: of the Bartlett covariance: a number, or "auto" for Newey and West's (1994). The
        default allows for overlap.
    centred: whether moments lose their mean before their covariance is taken.
    standardise: whether the first step uses orthonormal instruments, so that units do not matter.

    The paper's estimator is bandwidth="auto", centred=True, standardise=False.

    Schmidt, Katzfuss and Gneiting (2021), "Interpretation of point forecasts with unknown
    directive", Journal of Applied Econometrics 36.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> too_high = fc.Forecasts.from_arrays(signal + noise, signal + 1)
    >>> float(fc.directive(too_high).parameters.round(1)[0])  # the level
    0.8
    """
    require_choice("functional", functional, FUNCTIONALS)
    require_bandwidth(bandwidth, "auto")
    for name, flag in (("centred", centred), ("standardise", standardise)):
        if not isinstance(flag, bool):
            raise ForecheckError(f"{name} must be True or False, not {flag!r}.")
    model = _level_model(level_model, threshold, period, start)
    spline, constant = functional == "spline", isinstance(model, ConstantLevel)
    if spline and not constant:
        raise ForecheckError("The spline test takes no level_model.")
    if state is not None and constant and not spline:
        raise ForecheckError("A constant level has no state. Choose a level_model, such as linear.")
    # Differences of the state would hardly identify how the level depends on it.
    may_difference = instruments is None and constant and not spline
    if instruments is None:
        instruments = EXTENDED if spline else ["forecast", "outcome"]
    states = (
        []
        if spline and state is None
        else variables("forecast" if state is None else state, "state")
    )
    if state is not None and not states:
        raise ForecheckError("state is an empty list.")

    estimator = _Estimator(functional, model, bandwidth, centred, standardise)
    verdict = run_cells(
        checked_forecasts(forecasts, delay),
        estimator.spline if spline else estimator.level,
        Instruments(variables(instruments, "instruments", (*NAMES, EXTENDED)), may_difference),
        states,
    )
    fits = {cell: test.fit for cell, test in verdict.tests.items()}
    shape = level_model if isinstance(level_model, str) else "supplied"
    title, null = _words(functional, shape)
    return DirectiveResult(
        test="directive_spline" if spline else "directive",
        title=title,
        null=null,
        settings={
            "functional": functional,
            "level_model": None if spline else shape,
            "instruments": fits[verdict.headline].instruments,
            "delay": delay,
            "bandwidth": bandwidth,
            "centred": centred,
            "standardise": standardise,
        },
        _fits=fits,
        _headline=verdict.headline,
        **verdict.fields,
    )


@dataclass(frozen=True)
class _Estimator:
    functional: str
    model: LevelModel
    bandwidth: float | str | None
    centred: bool
    standardise: bool

    def level(self, sample: InstrumentedErrors) -> CellTest:
        errors, quantile = sample.errors, self.functional == "quantile"
        size = np.ones(len(errors)) if quantile else np.abs(errors) / np.abs(errors).mean()
        problem = self.model.problem(errors <= 0, size, sample.states)
        instruments, width, share = self._weighting(sample, len(problem.start))
        estimate = two_step(problem.identification, instruments, problem.start, width, self.centred)
        covariance = parameter_covariance(
            problem.identification, instruments, estimate.theta, width, self.centred
        )
        back = problem.to_parameters
        theta, covariance = back @ estimate.theta, back @ covariance @ back.T / share
        fit = LevelFit(self.model, theta, covariance, sample.states, sample.names)

        index, index_error = fit.probit(sample.states)
        if isinstance(self.model, ProbitLevel) and index_error.max() > _RUNAWAY:
            raise ForecheckError(
                "The optimiser did not converge: the level runs off to 0 or 1 in some states, "
                "as it does where the errors are all of one sign."
            )
        notes = cautions(sample, counts_signs=quantile)
        if np.isnan(index).any():
            text = f"The level is estimated outside [0, 1], where no {self.functional} lies."
            notes.append(Note(text, "outside_range"))
        columns = {"mean_level": float(ndtr(index).mean())}
        for j, error in enumerate(np.sqrt(np.diag(covariance))):
            columns |= {f"theta{j}": theta[j], f"se_theta{j}": error}
        if isinstance(self.model, ProbitLevel):
            wald, df = wald_statistic(fit, self.model.flatness(len(theta)), 0)
            columns["state_pvalue"] = chdtrc(df, wald)
        columns["bandwidth"] = estimate.bandwidth
        return CellTest(
            estimate.statistic * share, len(instruments) - len(theta), columns, notes, fit
        )

    def spline(self, sample: InstrumentedErrors) -> CellTest:
        if len(sample.states) > 1:
            raise ForecheckError(f"The spline test takes one state, not {len(sample.states)}.")
        state = sample.states[0] if len(sample.states) else sample.observed
        if not np.ptp(state):
            raise ForecheckError("The spline is not identified: the state is constant.")
        instruments, width, share = self._weighting(sample, SPLINE_PARAMETERS)
        spline = BuiltIn(SPLINE, spline_data(sample.errors, state), SPLINE_TOLERANCE)
        estimate = two_step(spline, instruments, np.zeros(SPLINE_PARAMETERS), width, self.centred)
        unknown = np.full((SPLINE_PARAMETERS, SPLINE_PARAMETERS), np.nan)
        note = (
            "The spline test rejects optimal forecasts far too often, even with thousands of "
            "dates, and its parameters are not identified. It is here for comparison."
        )
        return CellTest(
            estimate.statistic * share,
            len(instruments) - SPLINE_PARAMETERS,
            {"bandwidth": estimate.bandwidth},
            [caveat(note, "spline")],
            LevelFit(None, estimate.theta, unknown, state[None], sample.names),
        )

    def _weighting(
        self, sample: InstrumentedErrors, parameters: int
    ) -> tuple[np.ndarray, float, float]:
        if len(sample.names) < parameters:
            raise ForecheckError(
                f"The model has {parameters} parameters and needs as many instruments, but those "
                f"that are not redundant number {len(sample.names)}: {', '.join(sample.names)}."
            )
        instruments = orthonormal(sample.instruments) if self.standardise else sample.instruments
        if isinstance(self.bandwidth, str):  # "auto"
            return instruments, AUTOMATIC, 1.0
        return instruments, *bandwidth_and_share(sample, self.bandwidth)


def _level_model(
    given: str | LevelFunction, threshold: float, period: float, start: ArrayLike | None
) -> LevelModel:
    if callable(given):
        if start is None:
            raise ForecheckError("A level_model of your own needs `start`, its first parameters.")
        return SuppliedLevel(given, finite_numbers(start, "start").ravel())
    require_choice("level_model", given, BUILT_IN)
    if start is not None:
        raise ForecheckError("`start` is only for a level_model that is a function.")
    at, cycle = finite_numbers(threshold, "threshold"), finite_numbers(period, "period")
    if at.ndim or cycle.ndim or cycle <= 0:
        raise ForecheckError("threshold must be one number, and period one positive number.")
    return ConstantLevel() if given == "constant" else ProbitLevel(given, float(at), float(cycle))


def _words(functional: str, shape: str) -> tuple[str, str]:
    if functional == "spline":
        return (
            "Optimality under a spline loss",
            "the forecasts minimise a quadratic spline loss whose shape depends on the state.",
        )
    level = (
        "some constant level" if shape == "constant" else f"a level that follows the {shape} model"
    )
    return (
        f"Optimality as {functional}s of unknown level",
        f"the forecasts are optimal {functional}s, at {level}.",
    )
