"""The formula of Peacock & Dodds (1996), with its ten numbers fitted again to all the power-law runs."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from halofit_lab.arrays import FloatArray
from halofit_lab.models.pd96 import PUBLISHED, pd96_form, suppression_at

MIN_POINTS = 50
_NEWTON_STEPS, _LN_STEP = 6, 1e-4
_WEAK_PULL = 0.02  # Towards the published numbers. It settles those that the runs leave free.


def pd96_at(rows: pd.DataFrame, parameters: FloatArray) -> FloatArray:
    """Delta^2 at the wavenumber of each row of a power law.

    By Smith et al. (2003) eq. 13, y = Delta^2_L(k_L) solves y (1 + f(y))^((3 + n) / 3) = Delta^2_L(k).
    """
    n, g = rows.n.to_numpy(), suppression_at(rows.omega_m.to_numpy(), rows.omega_lambda.to_numpy())
    ln_linear, ln_y = np.log(rows.delta2_linear.to_numpy()), np.log(rows.delta2_linear_hklm.to_numpy())

    def excess(trial: FloatArray) -> FloatArray:
        return trial + (3 + n) / 3 * np.log1p(pd96_form(np.exp(trial), n, g, parameters)) - ln_linear

    for _ in range(_NEWTON_STEPS):
        here = excess(ln_y)
        ln_y = ln_y - here * _LN_STEP / (excess(ln_y + _LN_STEP) - here)
    return pd96_form(np.exp(ln_y), n, g, parameters)


def refit_pd96(rows: pd.DataFrame) -> FloatArray:
    """Least squares in ln Delta^2 at fixed k, with every row alike."""

    def shifted(shifts: FloatArray) -> FloatArray:
        ln_factors, exponents = shifts.reshape(PUBLISHED.shape)
        return np.array([PUBLISHED[0] * np.exp(ln_factors), PUBLISHED[1] + exponents])

    def residuals(shifts: FloatArray) -> FloatArray:
        return np.append(np.log(pd96_at(rows, shifted(shifts)) / rows.delta2.to_numpy()), _WEAK_PULL * shifts)

    with np.errstate(all="ignore"):  # The optimiser backs away from a trial step that overflows.
        return shifted(least_squares(residuals, np.zeros(PUBLISHED.size), bounds=(-3, 3), ftol=1e-5).x)
