"""The mapping of Hamilton et al. (1991): Delta^2_NL(k_NL) = f(Delta^2_L(k_L)), k_NL = (1 + Delta^2_NL)^(1/3) k_L."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.spectra import LinearSpectrum

_LN_STEP = 0.004
_LN_REACH = 12.0  # ln (k_NL / k_L) for Delta^2_NL = 4e15.


def linear_wavenumber(k: ArrayLike, delta2: ArrayLike) -> FloatArray:
    """k_L = k (1 + Delta^2)^(-1/3) for a point of a nonlinear spectrum. Smith et al. (2003) eq. 13."""
    return np.asarray(k, dtype=float) / np.cbrt(1 + np.asarray(delta2, dtype=float))


def nonlinear_wavenumber(k_linear: ArrayLike, delta2: ArrayLike) -> FloatArray:
    """k_NL = k_L (1 + Delta^2)^(1/3), in the unit of `k_linear`: the inverse of `linear_wavenumber`."""
    return np.asarray(k_linear, dtype=float) * np.cbrt(1 + np.asarray(delta2, dtype=float))


def hklm_plane(k: ArrayLike, delta2: ArrayLike, spectrum: LinearSpectrum) -> FloatArray:
    """Delta^2_L(k_L): the abscissa on the HKLM plane of a point of a nonlinear spectrum."""
    return spectrum.delta2(linear_wavenumber(k, delta2))


def hklm_spectrum(k: ArrayLike, nonlinear_at: Callable[[FloatArray], FloatArray]) -> FloatArray:
    """The nonlinear Delta^2 at `k`, where `nonlinear_at(k_L)` is the value that k_L is mapped to."""
    ln_k = np.log(np.asarray(k, dtype=float))
    if ln_k.size == 0:
        return ln_k
    # Whole multiples of the step, so that the result at one k does not depend on the others asked for.
    steps = np.arange(np.floor((ln_k.min() - _LN_REACH) / _LN_STEP), np.ceil(ln_k.max() / _LN_STEP) + 1)
    k_linear = np.exp(_LN_STEP * steps)
    delta2 = nonlinear_at(k_linear)
    ln_k_nonlinear = np.log(nonlinear_wavenumber(k_linear, delta2))
    # Baryon oscillations can fold the curve back on itself: keep the first branch to reach each k.
    leading = ln_k_nonlinear >= np.fmax.accumulate(ln_k_nonlinear)
    return np.exp(np.interp(ln_k, ln_k_nonlinear[leading], np.log(delta2[leading])))
