"""The fitting formula of Jain, Mo & White (1995), for Omega_m = 1."""

import math

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.spectra import LinearSpectrum, PowerLaw
from halofit_lab.cosmology.variance import sigma
from halofit_lab.models.hklm import hklm_spectrum
from halofit_lab.models.nonlinear_scale import nonlinear_scale


def jmw95_function(delta2_linear: ArrayLike, n: float) -> FloatArray:
    """Delta^2_NL(k_NL) = B Phi(Delta^2_L(k_L) / B), with B = (1 + n / 3)^1.3. Smith et al. (2003) eqs. A1 to A3."""
    b = ((3 + n) / 3) ** 1.3
    x = np.asarray(delta2_linear, dtype=float) / b
    return b * x * np.sqrt((1 + 0.6 * x + x**2 - 0.2 * x**3 - 1.5 * x**3.5 + x**4) / (1 + 0.0037 * x**3))


def jmw95(k: ArrayLike, spectrum: LinearSpectrum) -> FloatArray:
    """The nonlinear Delta^2 at `k` h/Mpc."""
    n = jmw95_index(spectrum)
    return hklm_spectrum(k, lambda k_linear: jmw95_function(spectrum.delta2(k_linear), n))


def jmw95_index(spectrum: LinearSpectrum) -> float:
    """dln P / dln k at k = 1 / R, where the top-hat sigma(R) is 1. Smith et al. (2003) eq. 14."""
    if isinstance(spectrum, PowerLaw):
        return spectrum.n
    from scipy.optimize import brentq  # Slow to import, and power laws do without it.

    gaussian = -math.log(nonlinear_scale(spectrum).k_sigma)
    ln_radius = brentq(lambda ln_r: sigma(spectrum, math.exp(ln_r)) - 1, gaussian - 1, gaussian + 5)
    return float(spectrum.slope(math.exp(-ln_radius)))
