"""The least-squares fit of halofit's coefficients to ln Delta^2, with weak priors and a penalty on poles."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import gamma

from halofit_lab.analysis.paper.fit.selection import fitted_ranges, passes_cuts
from halofit_lab.analysis.rows import inputs_of
from halofit_lab.analysis.scores import rms_of_models
from halofit_lab.arrays import FloatArray
from halofit_lab.errors import InputError
from halofit_lab.models.coefficients import NAMES, SMITH03, Coefficients
from halofit_lab.models.halofit import halofit_delta2, shape_parameters

Residuals = Callable[[Coefficients], FloatArray]

HELD = ("mu_0", "mu_1")  # They move no spectrum by more than 1e-4.

# The widths of a weak pull to the published values, by the coefficient's suffix.
# At n = -2 and C = 0.5, one width of any term changes a, b, c or nu threefold.
# Where the data cannot tell terms apart, the one listed first is fitted.
_WIDTH_BY_TERM = {"0": 0.5, "1": 0.25, "flat": 0.1, "open": 0.1, "c": 1.0, "2": 0.125, "3": 0.0625, "4": 0.03125}
PRIOR_WIDTHS = {
    name: width
    for term, width in _WIDTH_BY_TERM.items()
    for name in NAMES
    if name.endswith(f"_{term}") and name not in HELD
}

# Delta^2_L of power laws at k = 6 k_sigma, beyond which the quasi-linear term is damped 400-fold. A spectrum that
# curves downwards, as CDM does, has less.
_INDICES = np.linspace(-2.9, 1, 40)
_DELTA2_AT_REACH = 2 / gamma((3 + _INDICES) / 2) * 6.0 ** (3 + _INDICES)
_LEAST_DENOMINATOR = 0.2  # The published coefficients reach 0.36.
_STIFFNESS = 1000.0

# Misfits are shared by the six bins of an octave and by about six epochs of a run. Counted as independent, they
# would drive the weakly constrained terms far enough to spoil the formula beyond the data.
_SHARED_ERROR_FACTOR = 6.0
_LEAST_ERROR_SCALE = 0.1  # Smooth data earn more trust than the weights give them, but never better than 0.5% a bin.


@dataclass(frozen=True)
class Fit:
    coefficients: Coefficients
    unconstrained: tuple[str, ...]  # These keep their published values.
    error_scale: float  # The factor by which the errors of the points were rescaled.


def fit_and_score(table: pd.DataFrame) -> tuple[Coefficients, dict[str, Any]]:
    """The fit to the `used` rows of a `point_table`, and what coefficients.json records beside it."""
    used, theory = table[table["used"]], table["family"] == "one_loop"
    fit, by_run = fit_coefficients(used), dict(list(table[~theory].groupby("run", sort=False)))
    record = {
        "rms": rms_of_models(table[table["used"] & ~theory], fit.coefficients),
        "points": {name: int(rows["used"].sum()) for name, rows in by_run.items()},
        "one_loop_points": int(table["used"][theory].sum()),
        "rms_by_run": {name: rms_of_models(rows[passes_cuts(rows)], fit.coefficients) for name, rows in by_run.items()},
        "unconstrained": fit.unconstrained,
        "window_replaced": [
            name for name, run in json.loads(table.attrs["runs"]).items() if run.get("window_replaced")
        ],
        "error_scale": fit.error_scale,
    }
    return fit.coefficients, record | ({"calibrated": fitted_ranges(used)} if len(used) else {})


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
    closest = _minimise(residuals, _LEAST_ERROR_SCALE, roughly=True)
    scatter = float(np.sqrt(np.sum(residuals(closest.coefficients) ** 2) / spare))
    return _minimise(residuals, max(_SHARED_ERROR_FACTOR * scatter, _LEAST_ERROR_SCALE))


def _minimise(residuals: Residuals, error_scale: float, *, roughly: bool = False) -> Fit:
    """Weak priors can leave a long valley of nearly equal chi^2. With `roughly`, any point on its floor will do."""
    free = _constrained(residuals, error_scale)
    unconstrained = tuple(name for name in NAMES if name not in free)
    if not free:
        return Fit(SMITH03, unconstrained, error_scale)

    def objective(shifts: FloatArray) -> FloatArray:
        trial = _shifted(free, shifts.tolist())
        return np.concatenate([residuals(trial) / error_scale, shifts, pole_penalty(trial)])

    with np.errstate(all="ignore"):  # The optimiser backs away from a trial step that overflows.
        result = least_squares(objective, np.zeros(len(free)), ftol=1e-10, max_nfev=500 if roughly else 2000)
    if not (result.success or roughly):
        raise InputError(
            "the fit does not converge. Check each source's units and linear spectrum with `use: compare`."
        )
    return Fit(_shifted(free, result.x.tolist()), unconstrained, error_scale)


def pole_penalty(coefficients: Coefficients) -> FloatArray:
    """Residuals that are zero unless 1 + alpha Delta^2_L nears zero where the quasi-linear term matters."""
    alpha = shape_parameters(_INDICES, 0.0, coefficients).alpha
    return _STIFFNESS * np.maximum((_LEAST_DENOMINATOR - 1) / _DELTA2_AT_REACH - alpha, 0)


def _shifted(names: list[str], shifts: list[float]) -> Coefficients:
    """The published coefficients, moved by so many prior widths."""
    moved: dict = {
        name: getattr(SMITH03, name) + PRIOR_WIDTHS[name] * shift for name, shift in zip(names, shifts, strict=True)
    }
    return replace(SMITH03, **moved)


def _constrained(residuals: Residuals, error_scale: float) -> list[str]:
    """The coefficients that the data pin better than their priors do, in ways that earlier ones cannot mimic."""
    step = 1e-4
    free: list[str] = []
    directions: list[FloatArray] = []
    for name in PRIOR_WIDTHS:
        effect = (residuals(_shifted([name], [step])) - residuals(_shifted([name], [-step]))) / (2 * step * error_scale)
        for direction in directions:
            effect -= direction * (direction @ effect)
        if (size := np.linalg.norm(effect)) > 1:
            free.append(name)
            directions.append(effect / size)
    return free
