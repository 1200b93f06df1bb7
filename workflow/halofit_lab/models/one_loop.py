"""One-loop standard perturbation theory, with Einstein-de Sitter kernels and the linear spectrum at the epoch."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.spectra import LinearSpectrum, PowerLaw
from halofit_lab.errors import InputError

_R_MIN, _R_MAX = 1e-4, 1e4  # r = q / k. Below this range, rounding spoils the cancellation of the two terms.
_B_AT_INFINITY = -488 / 5


def one_loop_power(k: ArrayLike, spectrum: LinearSpectrum) -> FloatArray:
    """P_L + P_22 + P_13 in (Mpc/h)^3, at `k` h/Mpc."""
    if isinstance(spectrum, PowerLaw):
        return spectrum.power(k) * (1 + power_law_lambda(spectrum.n) * spectrum.delta2(k))
    p_22, p_13 = one_loop_terms(k, spectrum)
    return spectrum.power(k) + p_22 + p_13


def one_loop_terms(k: ArrayLike, spectrum: LinearSpectrum) -> tuple[FloatArray, FloatArray]:
    """(P_22, P_13) in (Mpc/h)^3, for a spectrum that is shallower than k^-1 at low k and steeper at high k.

    P_22 = k^3 / (392 pi^2) integral of P(kr) P(k sqrt s) (3 r + 7 x - 10 r x^2)^2 / s^2 dx dr,  s = 1 + r^2 - 2 r x
    P_13 = k^3 P(k) / (1008 pi^2) integral of P(kr) B(r) dr, where B is `kernel_13` below
    """
    k = np.asarray(k, dtype=float)
    weights = _radial_nodes()[1]
    terms = np.array([_integrands(one, spectrum) @ weights for one in k.ravel()]).reshape(*k.shape, 2)
    return terms[..., 0], terms[..., 1]


def power_law_lambda(n: float) -> float:
    """lambda in Delta^2 = Delta^2_L (1 + lambda Delta^2_L)."""
    if not -3 < n < -1:
        raise InputError(f"n is {n}, but the one-loop integrals of a power law converge only for -3 < n < -1.")
    return _finite_part(n)


def renormalised_correction(k: FloatArray, spectrum: PowerLaw) -> FloatArray:
    """(P_22 + P_13) / P_L for -3 < n < 1/2, without the term in k^2 that diverges for n >= -1.

    Pajer & Zaldarriaga (2013), arXiv:1301.7182. At n = -1 the divergence leaves a logarithm.
    """
    if spectrum.n == -1:
        return -_B_AT_INFINITY / 504 * np.log(k / spectrum.k_0) * spectrum.delta2(k)
    return _finite_part(spectrum.n) * spectrum.delta2(k)


def long_wave_response(n: float) -> float:
    """The fractional power that much longer waves add to a power law, per unit of their linear variance.

    It is the limit of P_22 + P_13 for q << k: 2519/2205 P - 47/105 k P' + k^2 P'' / 10.
    """
    return 2519 / 2205 - 47 / 105 * n + n * (n - 1) / 10


def _finite_part(n: float) -> float:
    """Above n = -1, the closed form of the upper end cancels the divergence."""
    spectrum = PowerLaw(n)
    r, weights = _radial_nodes()
    power = float(spectrum.power(1.0))
    integrand = _integrands(1.0, spectrum).sum(axis=0) / power
    # The sum goes as r^(n + 2) at small r and as r^n at large r, so both ends close analytically.
    below = integrand[0] / r[0] ** (n + 2) * _R_MIN ** (n + 3) / (n + 3)
    above = -_B_AT_INFINITY * power / (1008 * math.pi**2) * _R_MAX ** (n + 1) / (n + 1)
    return float(integrand @ weights + below + above)


def _integrands(k: float, spectrum: LinearSpectrum) -> FloatArray:
    """dP_22 / dr and dP_13 / dr on the same nodes, so that their divergences at small r cancel."""
    r = _radial_nodes()[0]
    root_s, kernel_22, kernel_13 = _kernels()
    p_22 = (spectrum.power(k * root_s) * kernel_22).sum(axis=1) / 392
    p_13 = spectrum.power(k) * kernel_13 / 1008
    return k**3 / math.pi**2 * spectrum.power(k * r) * np.array([p_22, p_13])


@cache
def _radial_nodes() -> tuple[FloatArray, FloatArray]:
    """Gauss-Legendre panels in ln r, with edges at the kinks r = 1/2 and r = 1."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    edges = np.log([*np.geomspace(_R_MIN, 0.5, 12), 0.75, *np.geomspace(1, _R_MAX, 20)])
    r = np.exp([(low + high + (high - low) * nodes) / 2 for low, high in pairwise(edges)])
    return r.ravel(), (r * np.diff(edges)[:, None] * weights / 2).ravel()


@cache
def _kernels() -> tuple[FloatArray, FloatArray, FloatArray]:
    r = _radial_nodes()[0]
    nodes, weights = np.polynomial.legendre.leggauss(48)
    # By symmetry, take only the half with q < |k - q|, twice. That avoids the singularity at s = 0.
    column = r[:, None]
    span = 1 + np.minimum(1, 1 / (2 * column))
    x = span * (nodes + 1) / 2 - 1
    s = 1 + column**2 - 2 * column * x
    kernel_22 = span * weights * (3 * column + 7 * x - 10 * column * x**2) ** 2 / s**2

    logarithm = 3 / r**3 * (r**2 - 1) ** 3 * (7 * r**2 + 2) * np.log((1 + r) / abs(1 - r))
    kernel_13 = np.select(  # The closed form cancels badly at both ends.
        [r < 0.02, r > 30],
        [-168 + 928 / 5 * r**2 - 4512 / 35 * r**4, _B_AT_INFINITY + 96 / (5 * r**2) - 160 / (21 * r**4)],
        12 / r**2 - 158 + 100 * r**2 - 42 * r**4 + logarithm,
    )
    return np.sqrt(s), kernel_22, kernel_13
