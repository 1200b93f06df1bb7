"""Whether a table is a linear spectrum that halofit can be trusted on, whichever coefficients are used."""

import math
from itertools import pairwise

import numpy as np

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.continuation import CONTINUED_TO, POWER_LAW_BEND
from halofit_lab.cosmology.spectra import TWO_PI_SQUARED, Tabulated
from halofit_lab.errors import InputError
from halofit_lab.models.doubts import Doubt, anywhere
from halofit_lab.models.nonlinear_scale import NonlinearScale

# In units of k_sigma. At the first, the continued tail carries under 1% of the weight in C; at the second, none.
_K_MAX_REQUIRED, _K_MAX_ADVISED = 3, 6
# The share of sigma^2 = 1 that may come from the power law below the first row.
_LOW_TAIL_DOUBTFUL, _LOW_TAIL_REFUSED = 0.02, 0.1
# Linear spectra steepen with k, so C >= 0. Nonlinear ones flatten at k_sigma.
_NONLINEAR_CURVATURE = -0.02
# Over the baryon oscillations, in h/Mpc. With this many rows, k < 10 is good to 0.5%; with 9, to only 3.5%.
_OSCILLATIONS, _ROWS_PER_DECADE = (0.05, 0.3), 15
# The Delta^2 of cold dark matter rises at every k. These leave room for baryons' pressure and for rounding.
_CUT_OFF_SLOPE, _CUT_OFF_DROP = -3.2, 0.5


def table_doubts(spectrum: Tabulated) -> list[Doubt]:
    """Those that do not depend on the amplitude."""
    k, doubts = spectrum.k, []
    low_slope, high_slope = spectrum.end_slopes
    first, last = k.searchsorted(_OSCILLATIONS).tolist()
    spanning = k[max(first - 1, 0) : last + 1]
    is_curved = np.abs(low_slope - high_slope) >= POWER_LAW_BEND
    if anywhere(is_curved) and np.count_nonzero(spanning[1:] > 10 ** (1.001 / _ROWS_PER_DECADE) * spanning[:-1]):
        coarse = (
            "the table is too coarse to follow baryon oscillations, which can move the result by several per cent. "
            f"Give {_ROWS_PER_DECADE} or more rows per decade from k = {_OSCILLATIONS[0]} to {_OSCILLATIONS[1]} h/Mpc."
        )
        doubts.append(Doubt(coarse, is_curved))
    delta2 = spectrum.delta2(k)
    if anywhere(where := (high_slope < _CUT_OFF_SLOPE) | (delta2[-1] < _CUT_OFF_DROP * delta2.max(axis=0))):
        cut_off = (
            "the spectrum is cut off: P falls faster than k^-3, as for warm dark matter. Halofit was fitted to cold "
            "dark matter, and can be wrong here by a factor of 2 or more. Use a model made for such spectra."
        )
        doubts.append(Doubt(cut_off, where))
    return doubts


def scale_doubts(spectrum: Tabulated, scale: NonlinearScale) -> list[Doubt]:
    """Those that follow from the nonlinear scale. A table that is too short to fix that scale is refused."""
    (k_min, k_max), doubts = spectrum.k_range, []
    if anywhere(k_max < _K_MAX_REQUIRED * scale.k_sigma) and k_max < CONTINUED_TO:
        k_sigma = np.nanmax(scale.k_sigma)
        raise InputError(
            f"the table is too short: it ends at k = {k_max:.3g} h/Mpc, and its power-law tail puts k_sigma near "
            f"{k_sigma:.3g}. Extend it to k_max = {_K_MAX_ADVISED * k_sigma:.3g} h/Mpc ({_K_MAX_ADVISED} k_sigma), "
            "or ask to extrapolate it."
        )
    low_tail = k_min**3 * spectrum.p[0] / TWO_PI_SQUARED / np.maximum(3 + spectrum.end_slopes[0], 1e-9)
    low_tail *= scale.k_sigma > 0  # A spectrum with no nonlinear scale needs none of its tail.
    if anywhere(low_tail > _LOW_TAIL_REFUSED):
        share, k_sigma = min(np.max(low_tail), 1), np.nanmin(scale.k_sigma)
        raise InputError(
            f"the table is too short: it starts at k = {k_min:.3g} h/Mpc, and {share:.0%} of the variance "
            f"at k_sigma = {k_sigma:.3g} lies below that. Start it at k = {min(k_min / 10, k_sigma / 100):.1g} or less."
        )
    if anywhere(where := low_tail > _LOW_TAIL_DOUBTFUL):
        text = f"over {_LOW_TAIL_DOUBTFUL:.0%} of the variance is extrapolated below the first row. Start at lower k."
        doubts.append(Doubt(text, where))
    if anywhere(where := scale.curvature < _NONLINEAR_CURVATURE):
        text = "the spectrum looks nonlinear already: it flattens at k_sigma (C < 0). Give linear power."
        doubts.append(Doubt(text, where))
    return doubts


def growth_doubts(z: FloatArray, k: FloatArray, p_linear: FloatArray) -> list[str]:
    """For one spectrum at several redshifts, shaped (z, k): linear power must fall as z rises."""
    # Of rows with one z, which may differ in amplitude, the highest stands for all.
    ascending = sorted(zip(z.tolist(), p_linear[:, abs(k - _OSCILLATIONS[0]).argmin()].tolist(), strict=True))
    for (z_late, late), (z_early, early) in pairwise(dict(ascending).items()):
        if early >= late and not math.isclose(1 + z_early, 1 + z_late, rel_tol=1e-4):
            return [
                f"the linear power is no lower at z = {z_early:g} than at z = {z_late:g}. Check that z is in the "
                "order of the rows, and that each row is already at its own redshift."
            ]
    return []
