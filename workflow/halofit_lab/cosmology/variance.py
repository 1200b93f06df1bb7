"""Integrals over a linear spectrum: the variance in spheres, and the variance that a periodic box lacks."""

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray

Delta2 = Callable[[ArrayLike], Any]


class Spectrum(Protocol):
    def delta2(self, k: ArrayLike) -> FloatArray: ...


_LN_STEP = 0.01
_X = np.exp(np.arange(-9, 12, _LN_STEP))  # kR


def sigma(spectrum: Spectrum, radius: ArrayLike) -> Any:
    """The rms density contrast in top-hat spheres of `radius` Mpc/h."""
    return np.sqrt(top_hat_variance(spectrum.delta2, radius))


def top_hat_variance(delta2: Delta2, radius: ArrayLike) -> Any:
    x = _X
    exact = np.where(x < 0.01, 1 - x**2 / 10, 3 * (np.sin(x) - x * np.cos(x)) / x**3) ** 2
    # Where the grid stops resolving the oscillations, fade to their mean.
    faded = -np.expm1(-((x / 60) ** 8))
    window = (1 - faded) * exact + faded * 4.5 * (1 + x**2) / x**6
    values = delta2(x / np.asarray(radius, dtype=float)[..., None])
    return _LN_STEP * (values @ window + _sum_below(values))


def gaussian_moments(spectrum: Spectrum, radius: ArrayLike) -> tuple[Any, Any, Any]:
    """(sigma, n_eff, curvature) under a Gaussian filter of `radius` Mpc/h."""
    x2 = _X[_X < 8] ** 2
    values = spectrum.delta2(np.sqrt(x2) / np.asarray(radius, dtype=float)[..., None])
    window = np.exp(-x2)
    total = values @ window + _sum_below(values)
    n_eff, curvature = slope_and_curvature(values @ (window * x2) / total, values @ (window * x2**2) / total)
    return np.sqrt(_LN_STEP * total), n_eff, curvature


def slope_and_curvature(mean_x2: Any, mean_x4: Any) -> tuple[Any, Any]:
    """n_eff = -3 - dln sigma^2 / dln R and C = -d^2 ln sigma^2 / dln R^2, from Gaussian-filtered means of x = kR."""
    return 2 * mean_x2 - 3, 4 * (mean_x2 * mean_x2 + mean_x2 - mean_x4)


def missing_variance(spectrum: Spectrum, k_box: float) -> float:
    """sigma^2_err, the linear variance below the box's fundamental mode. Smith et al. (2003) accept up to 0.04."""
    values = spectrum.delta2(k_box * np.exp(_LN_STEP * (np.arange(-1200, 0) + 0.5)))
    return float(_LN_STEP * (values.sum() + _sum_below(values)))


def lattice_missing_variance(spectrum: Spectrum, k_box: float) -> float:
    """The variance of the continuous spectrum minus that of the box's discrete modes."""
    # Both are cut off by exp(-(m / width)^4): smooth, and flat enough at small m not to bias the difference.
    width, reach = 16, 36
    squares = np.arange(-reach, reach + 1) ** 2
    modes = np.bincount((squares[:, None, None] + squares[:, None] + squares).ravel())[1:]
    m = np.sqrt(np.arange(1, len(modes) + 1))
    discrete = np.sum(modes * spectrum.delta2(k_box * m) * np.exp(-((m / width) ** 4)) / (4 * math.pi * m**3))
    values = spectrum.delta2(k_box * _X)
    continuous = _LN_STEP * (values @ np.exp(-((_X / width) ** 4)) + _sum_below(values))
    return float(continuous - discrete)


def missing_variance_factor(n: ArrayLike) -> Any:
    """Smith et al.'s fit F(3 + n) to lattice_missing_variance / missing_variance for a power law, -3 <= n <= 1."""
    y = 3 + np.asarray(n, dtype=float)
    return 1 - 0.31 * y + 0.015 * y**2 + 0.00133 * y**3


def _sum_below(values: FloatArray) -> Any:
    """Continue samples that are evenly spaced in ln k down to k = 0, as a geometric series."""
    first, second = values[..., 0], values[..., 1]
    return first**2 / np.where(second > first, second - first, np.inf)
