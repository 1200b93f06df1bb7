"""The nonlinear scale of every spectrum in a batch at once: nonlinear_scale.py's sums and method, on arrays."""

import math

import numpy as np

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.batch import TabulatedBatch
from halofit_lab.cosmology.variance import slope_and_curvature
from halofit_lab.errors import InputError
from halofit_lab.models.nonlinear_scale import LN_MARGIN, LN_STEP, NonlinearScale, search_limits

_COARSE = 12  # Fine samples per coarse one. The coarse sums place each root to about 1%.
_LN_TOLERANCE = 1e-5  # On the last step, which is still taken.
_LN_FLAT = 3.5  # This far below k_sigma, two terms of the filter's series are exact to 1e-10.
_MOST_STEPS = 8


def nonlinear_scales(spectra: TabulatedBatch, *, saturate: bool = False) -> NonlinearScale:
    """Each field is an array, with NaN for a spectrum that has no nonlinear scale. See `nonlinear_scale`.

    Any unusual spectrum raises InputError. Taking the spectra one by one then solves it, or says what is wrong.
    """
    ln_min, ln_max = search_limits(spectra)
    ln_k = _rough_roots(spectra, ln_min, ln_max)
    k = np.exp(np.arange(ln_min - LN_MARGIN, ln_k.max() + LN_MARGIN, LN_STEP))
    delta2, powers = spectra.delta2(k), LN_STEP * np.array([np.ones_like(k), k**2, k**4])
    flat = k.searchsorted(math.exp(ln_k.min() - _LN_FLAT))
    low_0, low_2, low_4 = powers[:, :flat] @ delta2[:flat]
    low_0 += LN_STEP * _sum_below(delta2)
    k, delta2, powers, filtered = k[flat:], delta2[flat:], powers[:, flat:], np.empty_like(delta2[flat:])
    for _ in range(_MOST_STEPS):
        r2 = np.exp(-2 * ln_k)
        np.multiply(-(k**2)[:, None], r2, out=filtered)
        np.exp(np.maximum(filtered, -300.0, out=filtered), out=filtered)  # The floor keeps exp off its slow path.
        total, k2, k4 = powers @ np.multiply(filtered, delta2, out=filtered)
        total, k2, k4 = total + low_0 - r2 * (low_2 - r2 * low_4 / 2), k2 + low_2 - r2 * low_4, k4 + low_4
        n_eff, curvature = slope_and_curvature(k2 / total * r2, k4 / total * r2 * r2)
        ln_variance, slope = np.log(total), 3 + n_eff
        rootless = (ln_k == ln_max) & (ln_variance < 0)
        step = np.where(rootless, 0, -ln_variance * slope / (slope * slope + ln_variance * curvature / 2))
        if not np.abs(step).max() < 0.25:
            break
        if np.abs(step).max() < _LN_TOLERANCE and ln_k.min() > ln_min:
            found = np.exp(ln_k + step), n_eff - curvature * step, curvature
            return NonlinearScale(*(values if saturate else np.where(rootless, np.nan, values) for values in found))
        ln_k = np.minimum(ln_k + step, ln_max)
    raise InputError("the nonlinear scale of some spectrum is hard to find.")


def _rough_roots(spectra: TabulatedBatch, ln_min: float, ln_max: float) -> FloatArray:
    step = _COARSE * LN_STEP
    ln_k = ln_max + step * np.arange(-math.ceil((ln_max - ln_min + LN_MARGIN) / step), LN_MARGIN / step)
    delta2 = spectra.delta2(np.exp(ln_k))
    filters = np.exp(-np.exp(2 * np.minimum(ln_k - ln_k[:, None], LN_MARGIN)))
    ln_variance = np.log(step * (filters @ delta2 + _sum_below(delta2)))
    last = np.clip(np.count_nonzero(ln_variance < 0, axis=0) - 1, 0, len(ln_k) - 2)
    before, after = (ln_variance[row, np.arange(len(last))] for row in (last, last + 1))
    return np.minimum(ln_k[last] - step * before / (after - before + 1e-12), ln_max)


def _sum_below(delta2: FloatArray) -> FloatArray:
    """The rest of the power law down to k = 0, as a geometric series."""
    if not np.all(delta2[1] > delta2[0]):
        raise InputError("sigma(R) diverges for some spectrum.")
    return delta2[0] ** 2 / (delta2[1] - delta2[0])
