"""The least-squares fit of halofit's coefficients to ln Delta^2."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import lmfit
import numpy as np
import pandas as pd

from halofit_lab.analysis.paper.fit.priors import PRIOR_WIDTHS, pole_penalty
from halofit_lab.analysis.rows import inputs_of
from halofit_lab.arrays import FloatArray
from halofit_lab.errors import InputError
from halofit_lab.models.coefficients import NAMES, SMITH03, Coefficients
from halofit_lab.models.halofit import halofit_delta2

Residuals = Callable[[Coefficients], FloatArray]

# Misfits are shared by the six bins of an octave and by about six epochs of a run. Counted as independent, they
# would drive the weakly constrained terms far enough to spoil the formula beyond the data.
_SHARED_ERROR_FACTOR = 6.0
_LEAST_ERROR_SCALE = 0.1  # Smooth data earn more trust than the weights give them, but never better than 0.5% a bin.


@dataclass(frozen=True)
class Fit:
    coefficients: Coefficients
    unconstrained: tuple[str, ...]  # These keep their published values.
    error_scale: float  # What the errors that the weights stand for were multiplied by.


def fit_coefficients(points: pd.DataFrame) -> Fit:
    """Fit every row of `points`, which has halofit's inputs, `delta2` and `weight`."""
    if points.empty:
        return Fit(SMITH03, NAMES, 1.0)
    inputs = inputs_of(points)
    ln_measured, root_weight = np.log(points["delta2"].to_numpy()), np.sqrt(points["weight"].to_numpy())

    def residuals(coefficients: Coefficients) -> FloatArray:
        return root_weight * (np.log(halofit_delta2(inputs, coefficients)) - ln_measured)

    # Fit with weak priors, then rescale the errors by that fit's root of chi^2 per degree of freedom.
    spare = len(points) - len(_constrained(residuals, _LEAST_ERROR_SCALE))
    if spare < 10:
        return _minimise(residuals, 1.0)
    closest = _minimise(residuals, _LEAST_ERROR_SCALE)
    scatter = float(np.sqrt(np.sum(residuals(closest.coefficients) ** 2) / spare))
    return _minimise(residuals, max(_SHARED_ERROR_FACTOR * scatter, _LEAST_ERROR_SCALE))


def _minimise(residuals: Residuals, error_scale: float) -> Fit:
    free = _constrained(residuals, error_scale)
    unconstrained = tuple(name for name in NAMES if name not in free)
    if not free:
        return Fit(SMITH03, unconstrained, error_scale)

    def objective(parameters: lmfit.Parameters) -> FloatArray:
        shifts = parameters.valuesdict()
        trial = _shifted(shifts)
        return np.concatenate([residuals(trial) / error_scale, list(shifts.values()), pole_penalty(trial)])

    start = lmfit.create_params(**dict.fromkeys(free, 0.0))
    with np.errstate(all="ignore"):  # The optimiser backs away from a trial step that overflows.
        result = lmfit.minimize(objective, start, "least_squares", nan_policy="propagate", ftol=1e-10, max_nfev=50000)
    if not result.success:
        raise InputError(
            "the fit does not converge. Check each source's units and linear spectrum with `use: compare`."
        )
    return Fit(_shifted(result.params.valuesdict()), unconstrained, error_scale)


def _shifted(shifts: dict[str, float]) -> Coefficients:
    """The published coefficients, moved by so many prior widths."""
    moved: dict = {name: getattr(SMITH03, name) + PRIOR_WIDTHS[name] * shift for name, shift in shifts.items()}
    return replace(SMITH03, **moved)


def _constrained(residuals: Residuals, error_scale: float) -> list[str]:
    """The coefficients that the data pin better than their priors do, in ways that earlier ones cannot mimic."""
    step = 1e-4
    free: list[str] = []
    directions: list[FloatArray] = []
    for name in PRIOR_WIDTHS:
        effect = (residuals(_shifted({name: step})) - residuals(_shifted({name: -step}))) / (2 * step * error_scale)
        for direction in directions:
            effect -= direction * (direction @ effect)
        if (size := np.linalg.norm(effect)) > 1:
            free.append(name)
            directions.append(effect / size)
    return free
