"""The fitting formula of Peacock & Dodds (1996). A spectrum is already at the scale factor `a`."""

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum, Tabulated
from halofit_lab.models.hklm import hklm_spectrum

# The parameters diverge as n tends to -3, which a tabulated spectrum can reach at high k.
_MIN_INDEX = -2.99


# A, B, alpha, beta and V of eq. A6 are each a factor, times (1 + n / 3) to an exponent.
PUBLISHED = np.array([[0.482, 0.226, 3.310, 0.862, 11.55], [-0.947, -1.778, -0.244, -0.287, -0.423]])


def growth_suppression(cosmology: Cosmology, a: float = 1.0) -> float:
    return float(suppression_at(*cosmology.densities_at(a)))


def suppression_at(omega_m: FloatArray | float, omega_lambda: FloatArray | float) -> FloatArray | float:
    """g, the approximation of Carroll, Press & Turner (1992) to D / a. Smith et al. (2003) eq. A5."""
    return 2.5 * omega_m / (omega_m ** (4 / 7) - omega_lambda + (1 + omega_m / 2) * (1 + omega_lambda / 70))


def pd96_function(delta2_linear: ArrayLike, n: ArrayLike, cosmology: Cosmology, a: float = 1.0) -> FloatArray:
    return pd96_form(delta2_linear, n, growth_suppression(cosmology, a), PUBLISHED)


def pd96_form(delta2_linear: ArrayLike, n: ArrayLike, g: FloatArray | float, parameters: FloatArray) -> FloatArray:
    """Delta^2_NL(k_NL) for y = Delta^2_L(k_L) and spectral index `n`. Smith et al. (2003) eqs. A4 and A6:

    y {[1 + B beta y + (A y)^(alpha beta)] / [1 + ((A y)^alpha g^3 / (V sqrt y))^beta]}^(1 / beta)
    """
    y = np.asarray(delta2_linear, dtype=float)
    t = 1 + np.maximum(n, _MIN_INDEX) / 3
    big_a, big_b, alpha, beta, v = (factor * t**exponent for factor, exponent in parameters.T)
    # In logarithms, because (A y)^(alpha beta) overflows for steep spectra.
    ln_collapse = alpha * beta * np.log(big_a * y)
    ln_numerator = np.logaddexp(np.log1p(big_b * beta * y), ln_collapse)
    ln_denominator = np.logaddexp(0, ln_collapse + beta * np.log(g**3 / (v * np.sqrt(y))))
    return y * np.exp((ln_numerator - ln_denominator) / beta)


def pd96(k: ArrayLike, spectrum: LinearSpectrum, cosmology: Cosmology, a: float = 1.0) -> FloatArray:
    """The nonlinear Delta^2 at `k` h/Mpc. The spectral index is taken at k_L / 2, Smith et al. (2003) eq. 15."""
    return hklm_spectrum(
        k, lambda k_l: pd96_function(spectrum.delta2(k_l), _smooth_slope(spectrum, k_l / 2), cosmology, a)
    )


def _smooth_slope(spectrum: LinearSpectrum, k: FloatArray) -> FloatArray:
    """The formula is for smooth spectra, and a table's baryon oscillations swing the local slope by about 1."""
    if not isinstance(spectrum, Tabulated):
        return spectrum.slope(k)
    offsets = np.linspace(-1, 1, 41)  # In ln k: a straight line is fitted under a Gaussian weight.
    weights = offsets * np.exp(-((offsets / 0.3) ** 2) / 2)
    return np.log(spectrum.power(k[:, None] * np.exp(offsets))) @ weights / (offsets @ weights)
