"""The HKLM functions that Smith et al. (2003, Appendix B) fitted to their Einstein-de Sitter runs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray


class ScaleFreeFit(NamedTuple):
    a: float
    b: float
    c: float
    d: float
    alpha: float
    beta: float
    gamma: float


# Of straight lines through the paper's most nonlinear points on the HKLM plane, by spectral index.
NONLINEAR_SLOPES = {-2.0: 1.05, -1.5: 0.87, -1.0: 1.08, 0.0: 0.99}

# By spectral index. The paper prints alpha = 0.707 for n = -1.5: see docs/errata.md.
PUBLISHED_FITS = {
    -2.0: ScaleFreeFit(3.138, 0.358, 0.527, 0.940, 8.247, 0.508, 0.330),
    -1.5: ScaleFreeFit(2.710, 0.710, 0.919, 1.852, 7.07, 0.647, 0.332),
    -1.0: ScaleFreeFit(10.37, 1.115, 1.403, 2.873, 6.655, 0.697, 0.366),
    0.0: ScaleFreeFit(29.26, 1.394, 1.941, 3.753, 6.547, 0.847, 0.351),
}


def scale_free_function(delta2_linear: ArrayLike, fit: ScaleFreeFit) -> FloatArray:
    """Delta^2_NL(k_NL) for y = Delta^2_L(k_L), eq. B1.

    The power 1 / gamma applies to the denominator only: see docs/errata.md.
    """
    y = np.asarray(delta2_linear, dtype=float)
    a, b, c, d, alpha, beta, gamma = fit
    return (
        y
        * (1 + y / a + (y / b) ** 2 + (y / c) ** (alpha - 1))
        / (1 + (y / d) ** ((alpha - beta) * gamma)) ** (1 / gamma)
    )
