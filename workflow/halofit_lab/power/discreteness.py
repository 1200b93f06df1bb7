"""The power that particles have merely by being discrete.

Wavenumbers are in units of the box's fundamental, k_box = 2 pi / L, and Delta^2 = k^3 P / (2 pi^2) is dimensionless.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray

# "paper" subtracts the noise of the load, as Smith et al. (2003) did; "none" keeps the raw power.
Correction = Literal["paper", "none"]


def shot_delta2(k_over_k_box: ArrayLike, side: float) -> FloatArray:
    """Delta^2_shot = (4 pi / N) (k / k_box)^3 of N = side^3 random points, Smith et al. (2003) eqs. 36 and 37."""
    return 4 * np.pi * (np.asarray(k_over_k_box, dtype=float) / side) ** 3


def paper_glass_delta2(k_over_k_box: ArrayLike, side: int) -> FloatArray:
    """Delta^2 of the glass of Smith et al. (2003), their eq. 38, rescaled from 256^3 particles to side^3.

    Delta^2 = (Delta^2_shot^(-1/0.3) + Delta^2_min^(-1/0.3))^(-0.3), where Delta^2_min = (1.587 k / (side k_box))^6.8.
    """
    minimal = (1.587 * np.asarray(k_over_k_box, dtype=float) / side) ** 6.8
    return (shot_delta2(k_over_k_box, side) ** (-1 / 0.3) + minimal ** (-1 / 0.3)) ** -0.3


def glass_fraction(k_over_k_box: ArrayLike, glass_k: FloatArray, glass_over_shot: FloatArray) -> FloatArray:
    """A glass's noise as a fraction of shot noise, from the measured spectrum of the unperturbed glass.

    It stays at 1 once it gets there. The ripples beyond come from the even spacing of neighbours, which clustering
    erases, so subtracting them would print them on every evolved spectrum.
    """
    saturated = np.maximum.accumulate(glass_over_shot >= 1)
    ln_fraction = np.where(saturated, 0.0, np.log(np.maximum(glass_over_shot, np.finfo(float).tiny)))
    return np.exp(np.interp(np.log(k_over_k_box), np.log(glass_k), ln_fraction))


def corrected_delta2(raw: FloatArray, noise: FloatArray, correction: Correction) -> FloatArray:
    """Delta^2_true = Delta^2_raw - Delta^2_noise, Smith et al. (2003) eq. 40. `raw` is already free of the window."""
    return {"paper": raw - noise, "none": raw}[correction]
