"""The errors of the points: noise from counting modes, and the sample variance that all bins of a box share."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

from halofit_lab.arrays import FloatArray

_CORRELATED_POINTS = 10  # About so many neighbours in k and time count as one.
_TYPICAL_SIZE = 100  # k_sigma times the side of a box.


class ErrorModel(NamedTuple):
    """Errors of ln Delta^2. The defaults are the starting guess."""

    floor: float = 0.01  # What the formula cannot follow.
    mode_noise: float = 1.0  # Over its expected value.
    sample_variance: float = 0.03  # Of one run of _TYPICAL_SIZE, at k = k_sigma, were all its power nonlinear.
    k_index: float = 0.3  # It falls as this power of k, and as the root of the box's volume.


def error_parts(points: pd.DataFrame, model: ErrorModel) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The noise of a bin's modes, the sample variance, and the error of the resolution correction."""
    k, k_sigma, runs = (points[name].to_numpy() for name in ("k", "k_sigma", "runs"))
    # With fixed amplitudes only the nonlinear share of the power scatters, and a pair cancels its cross term too.
    share = -np.expm1(-points["smearing"].to_numpy())
    scattering = np.where(runs > 1, share**2 / 2, share * (2 - share))
    noise = model.mode_noise * np.sqrt(2 * scattering / points["modes"].to_numpy())
    size = k_sigma * points["box"].to_numpy() / _TYPICAL_SIZE
    shared = model.sample_variance * share * size**-1.5 * (k / k_sigma) ** -model.k_index / np.sqrt(runs)
    return noise, shared, points["resolution_error"].to_numpy()


def total_error(points: pd.DataFrame, model: ErrorModel) -> FloatArray:
    return np.hypot(np.linalg.norm(error_parts(points, model), axis=0), model.floor)


def measure_errors(points: pd.DataFrame, residuals: FloatArray) -> ErrorModel:
    """The model under which the boxes' `residuals` about a common fit are likeliest."""
    guess = np.array(ErrorModel())

    def cost(ln_factors: FloatArray) -> FloatArray:
        error = total_error(points, ErrorModel(*guess * np.exp(ln_factors)))
        # The last term keeps what a few boxes cannot tell within a factor of about 2 of the guess.
        return np.sum((residuals / error) ** 2 / 2 + np.log(error)) / _CORRELATED_POINTS + ln_factors @ ln_factors

    best = optimize.minimize(cost, np.zeros(len(guess)), method="L-BFGS-B", bounds=[(-2, 2)] * len(guess))
    # Rounded, so that the fit does not depend on the last digits of this search.
    return ErrorModel(*(float(f"{value:.2g}") for value in guess * np.exp(best.x)))
