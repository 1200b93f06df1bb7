"""The baryon oscillations of a linear spectrum, and their damping by large-scale flows."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from halofit_lab.arrays import FloatArray, Floats
from halofit_lab.cosmology.spectra import LinearSpectrum, per_row

K_MIN_FOR_WIGGLES = 0.01  # h/Mpc. A table from here gives their damping to 0.5% in power, and one from 0.02 to 7%.
_LN_STEP = 0.025
_K = np.exp(np.arange(math.log(1e-3), math.log(30), _LN_STEP))  # h/Mpc.
_WIDTH = 0.25  # Of the smoothing, in ln k. An oscillation spans 0.6 at k = 0.1 h/Mpc, and less above.
_REACH = 50  # Samples on each side of the one that is smoothed.
_PERIOD = 432  # Of the FFT that smooths: a quick length that holds all of _K.
_LN_KNOTS = np.log(_K[_REACH:-_REACH])


class Wiggles(NamedTuple):
    wiggle: FloatArray  # ln of the spectrum over a smoothed copy of it.
    smearing: FloatArray  # k^2 sigma_v^2, where sigma_v^2 is the variance of the linear displacement along one axis.


def wiggles_at(k: ArrayLike, spectrum: LinearSpectrum) -> Wiggles:
    """The oscillations at `k` h/Mpc, and sigma_v^2 = (1/3) integral of Delta^2 / k^2 dln k, in (Mpc/h)^2."""
    delta2, ln_k = spectrum.delta2(_K), np.log(k)
    at_knots = np.fft.irfft(np.fft.rfft(np.log(delta2), _PERIOD) * _high_pass())[..., 2 * _REACH : len(_K)]
    place = (ln_k - _LN_KNOTS[0]) / _LN_STEP
    inside, below = (place >= 0) & (ln_k <= _LN_KNOTS[-1]), place.astype(int)
    left, right = (at_knots.take(knot, axis=-1, mode="clip") for knot in (below, below + 1))
    wiggle = left * (inside * (below + 1 - place)) + right * (inside * (place - below))
    return Wiggles(wiggle, np.square(k) * per_row(_LN_STEP / 3 * (delta2 @ (1 / (_K * _K)))))


@cache
def _high_pass() -> NDArray[np.complex128]:
    """The Fourier transform of the filter that takes values at _K to their excess over a smoothed copy.

    The kernel is a Gaussian that is reshaped to leave any cubic unchanged, so a spectrum's broad bend is no wiggle.
    """
    x = np.arange(-_REACH, _REACH + 1) * _LN_STEP / _WIDTH
    kernel = (3 - x**2) * np.exp(-(x**2) / 2)
    return np.fft.rfft((x == 0) - kernel / kernel.sum(), _PERIOD)


def damping_factor(wiggle: Floats, smearing: Floats, strength: Floats) -> Floats:
    """Multiplying linear power by this multiplies its oscillations by exp(-strength k^2 sigma_v^2)."""
    return np.exp(wiggle * np.expm1(-strength * smearing))
