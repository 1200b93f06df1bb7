"""A halo model in the style of Peacock & Smith (2000): linear theory plus a one-halo term of Moore profiles."""

import math

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum, to_delta2
from halofit_lab.cosmology.variance import LADDER_STEP, sigma_ladder
from halofit_lab.models.nonlinear_scale import nonlinear_scale

DELTA_C = 1.686
OVERDENSITY = 200  # Of a halo, against the mean density.


def halo_model(k: ArrayLike, spectrum: LinearSpectrum, cosmology: Cosmology, a: float = 1.0) -> FloatArray:
    """Delta^2 of P_L + P_1h at `k` h/Mpc, for a `spectrum` at the scale factor `a`. Smith et al. (2003) section 6."""
    k = np.asarray(k, dtype=float)
    return spectrum.delta2(k) + to_delta2(k, one_halo_power(k, spectrum, cosmology, a))


def one_halo_power(k: ArrayLike, spectrum: LinearSpectrum, cosmology: Cosmology, a: float = 1.0) -> FloatArray:
    """P_1h = integral of f(nu) (4 pi R^3 / 3) u^2(k, R) dnu, in (Mpc/h)^3.

    R is a halo's Lagrangian radius, nu = delta_c / sigma(R), and u is the transform of its profile, 1 at k = 0.
    """
    k = np.asarray(k, dtype=float)
    ln_radius = np.arange(-9, 7, LADDER_STEP) - math.log(nonlinear_scale(spectrum).k_sigma)
    radius = np.exp(ln_radius)  # Lagrangian.
    rms = sigma_ladder(spectrum, radius[0], len(radius))
    nu = DELTA_C / rms
    weight = _sheth_tormen(nu) * nu * np.gradient(np.log(nu)) * 4 * math.pi / 3 * radius**3

    # A halo forms when half of its mass is in progenitors of more than 1% of it.
    progenitor_rms = sigma_ladder(spectrum, radius[0] * 0.01 ** (1 / 3), len(radius))
    threshold = DELTA_C + 0.477 * np.sqrt(2 * np.maximum(progenitor_rms**2 - rms**2, 0))
    a_collapse = _epoch_of_growth(DELTA_C / threshold, cosmology, a)
    concentration = (_nfw_concentration(3000 * (a / a_collapse) ** 3) / 1.7) ** 0.9

    # Shells of equal mass, so that the cusp needs no care: the Moore profile encloses ln(1 + x^1.5) within x.
    nodes, shell_mass = np.polynomial.legendre.leggauss(256)
    enclosed = np.log1p(concentration[:, None] ** 1.5) * (nodes + 1) / 2
    shells = np.expm1(enclosed) ** (2 / 3) * (radius / OVERDENSITY ** (1 / 3) / concentration)[:, None]
    power = [weight @ (np.sinc(one * shells / math.pi) @ shell_mass / 2) ** 2 for one in k.ravel()]
    return np.reshape(power, k.shape)


def _sheth_tormen(nu: FloatArray) -> FloatArray:
    """f(nu), the fraction of mass per unit nu (Sheth & Tormen 1999)."""
    return 0.21617 * (1 + (math.sqrt(2) / nu**2) ** 0.3) * np.exp(-(nu**2) / (2 * math.sqrt(2)))


def _epoch_of_growth(fraction: FloatArray, cosmology: Cosmology, a: float) -> FloatArray:
    """The scale factor at which D is `fraction` of D(a)."""
    earlier = a * np.geomspace(1e-12, 1, 1000)
    growth = cosmology.growth(earlier)
    return np.exp(np.interp(np.log(fraction), np.log(growth / growth[-1]), np.log(earlier)))


def _nfw_concentration(characteristic_density: FloatArray) -> FloatArray:
    """The c at which (200 / 3) c^3 / [ln(1 + c) - c / (1 + c)] is this density, in units of the mean."""
    c = np.geomspace(1, 1e14, 1000)
    density = OVERDENSITY / 3 * c**3 / (np.log1p(c) - c / (1 + c))
    return np.exp(np.interp(np.log(characteristic_density), np.log(density), np.log(c)))
