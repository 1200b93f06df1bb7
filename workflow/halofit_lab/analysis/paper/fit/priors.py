"""What is assumed about the coefficients before any data: a weak pull to the published values, and no pole."""

import numpy as np
from scipy.special import gamma

from halofit_lab.arrays import FloatArray
from halofit_lab.models.coefficients import NAMES, Coefficients
from halofit_lab.models.halofit import shape_parameters

HELD = ("mu_0", "mu_1")  # They move no spectrum by more than 1e-4.

# By the coefficient's suffix. At n = -2 and C = 0.5, one width of any term changes a, b, c or nu threefold.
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


def pole_penalty(coefficients: Coefficients) -> FloatArray:
    """Residuals that are zero unless 1 + alpha Delta^2_L nears zero where the quasi-linear term matters."""
    alpha = shape_parameters(_INDICES, 0.0, coefficients).alpha
    return _STIFFNESS * np.maximum((_LEAST_DENOMINATOR - 1) / _DELTA2_AT_REACH - alpha, 0)
