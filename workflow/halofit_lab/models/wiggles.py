"""The baryon oscillations of a linear spectrum, and their damping by large-scale flows."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray, Floats
from halofit_lab.cosmology.batch import along_k
from halofit_lab.cosmology.spectra import LinearSpectrum

_LN_STEP = 0.025
_LN_K = np.arange(math.log(1e-3), math.log(30), _LN_STEP)  # h/Mpc.
_WIDTH = 0.25  # In ln k. An oscillation spans 0.6 at k = 0.1 h/Mpc, and less above.


def _smoothing_kernel() -> FloatArray:
    """A Gaussian, reshaped to leave any cubic unchanged, so that the broad bend of a spectrum passes through."""
    x = np.arange(-50, 51) * _LN_STEP / _WIDTH
    kernel = (3 - x**2) * np.exp(-(x**2) / 2)
    return kernel / kernel.sum()


_K, _KERNEL = np.exp(_LN_K), _smoothing_kernel()
_INVERSE_K2 = _K**-2
_INNER = slice(len(_KERNEL) // 2, -(len(_KERNEL) // 2))


class Wiggles(NamedTuple):
    wiggle: FloatArray  # ln of the spectrum over a smoothed copy of it.
    smearing: FloatArray  # k^2 sigma_v^2, where sigma_v^2 is the variance of the linear displacement along one axis.


def wiggles_at(k: ArrayLike, spectrum: LinearSpectrum) -> Wiggles:
    """The oscillations at `k` h/Mpc, and sigma_v^2 = (1/3) integral of Delta^2 / k^2 dln k, in (Mpc/h)^2."""
    delta2 = spectrum.delta2(_K)
    ln_delta2 = np.log(delta2)
    smearing = along_k(np.square(k), spectrum) * (_LN_STEP / 3 * (_INVERSE_K2 @ delta2))
    ln_k, knots = np.log(k), _LN_K[_INNER]
    if delta2.ndim == 1:
        inner = ln_delta2[_INNER] - np.convolve(ln_delta2, _KERNEL, "valid")
        return Wiggles(np.interp(ln_k, knots, inner, left=0, right=0), smearing)

    inner = ln_delta2[_INNER] - _smoothing_matrix() @ ln_delta2
    place = np.interp(ln_k, knots, np.arange(len(knots)))
    below = np.minimum(place.astype(int), len(knots) - 2)
    inside, fraction = ((ln_k >= knots[0]) & (ln_k <= knots[-1]))[:, None], (place - below)[:, None]
    return Wiggles(inside * (1 - fraction) * inner[below] + inside * fraction * inner[below + 1], smearing)


@cache
def _smoothing_matrix() -> FloatArray:
    """Smooths every spectrum of a batch at once."""
    return np.array([np.convolve(spike, _KERNEL, "valid") for spike in np.eye(len(_K))]).T


def damping_factor(wiggle: Floats, smearing: Floats, strength: Floats) -> Floats:
    """Multiplying linear power by this multiplies its oscillations by exp(-strength k^2 sigma_v^2)."""
    return np.exp(wiggle * np.expm1(-strength * smearing))
