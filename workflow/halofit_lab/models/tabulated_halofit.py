"""Halofit for a user's table, which may be too short, still linear, or not a linear spectrum at all."""

import math
from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import TWO_PI_SQUARED, Tabulated
from halofit_lab.errors import InputError
from halofit_lab.models.calibration import Calibration
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.models.nonlinear_scale import NonlinearScale

# In units of k_sigma. At the first, the continued tail carries under 1% of the weight in C; at the second, none.
_K_MAX_REQUIRED, _K_MAX_ADVISED = 3, 6
# The share of sigma^2 = 1 that may come from the power law below the first row.
_LOW_TAIL_DOUBTFUL, _LOW_TAIL_REFUSED = 0.02, 0.1
# Linear spectra steepen with k, so C >= 0. Nonlinear ones flatten at k_sigma.
_NONLINEAR_CURVATURE = -0.02


class Prediction(NamedTuple):
    k: FloatArray  # h/Mpc.
    p_linear: FloatArray  # (Mpc/h)^3, like `power`.
    power: FloatArray
    scale: NonlinearScale | None  # None: there is no nonlinear scale, and `power` is linear.
    warnings: list[str]


def predict(
    spectrum: Tabulated,
    cosmology: Cosmology,
    z: float,
    model: Calibration,
    k: FloatArray | None = None,
    *,
    check_k: bool = True,
) -> Prediction:
    """The nonlinear power of a table that is at redshift `z`, with every reason to doubt it.

    It is given at `k`, or else at the table's rows. `check_k` warns of wavenumbers beyond the model's calibration.
    """
    k, p_linear = (spectrum.k, spectrum.p) if k is None else (k, spectrum.power(k))
    coefficients = model.coefficients
    inputs = halofit_inputs(k, spectrum, cosmology, 1 / (1 + z), wiggles=bool(coefficients.wiggle_damping))
    doubts = model.cosmology_doubts(spectrum, cosmology, z)
    if check_k and (beyond := np.count_nonzero(k > model.k[1])):
        doubts.append(f"{beyond} rows lie above k = {model.k[1]:.3g} h/Mpc, where {model.name} is not calibrated.")
    scale = NonlinearScale(float(inputs.k_sigma), float(inputs.n_eff), float(inputs.curvature))
    if math.isnan(scale.k_sigma):
        linear = "no nonlinear scale: sigma(R) stays below 1, so the result is linear."
        return Prediction(k, p_linear, p_linear, None, [linear, *doubts])
    warnings = _check_coverage(spectrum, scale.k_sigma)
    if scale.curvature < _NONLINEAR_CURVATURE:
        warnings.append("the spectrum looks nonlinear already: it flattens at k_sigma (C < 0). Give linear power.")
    warnings += model.doubts(scale, cosmology, z) + doubts

    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            power = halofit_delta2(inputs, coefficients) * TWO_PI_SQUARED / (k * k * k)
    except ArithmeticError:
        power = np.zeros(1)
    if not 0 < power[power.argmin()] <= power[power.argmax()] < math.inf:
        raise InputError(
            f"{model.name} has no finite result for n_eff = {scale.n_eff:.3g}, C = {scale.curvature:.3g} and "
            f"Omega_m(z) = {inputs.omega_m:.3g}, far outside its calibration. Check the table and the densities."
        )
    return Prediction(k, p_linear, power, scale, warnings)


def shape_warnings(spectrum: Tabulated) -> list[str]:
    """Signs that a table holds something other than P(k). None of them is proof, and power laws show none."""
    low, high = spectrum.end_slopes
    warnings = []
    if low > 3 and high > -0.5 and low - high > 1:
        warnings.append(f"P rises as k^{low:.1f} at low k and never falls: if the column is Delta^2, give --delta2.")
    elif abs(low) < 0.1 and high < -1 and spectrum.k[0] < 2e-3:
        warnings.append("P is flat at low k, like a transfer function. Check that the column is a power spectrum.")
    if high < -3.5:
        warnings.append(f"P ends with a slope of {high:.1f}, where CDM stays above -3. Check what the columns hold.")
    ln_k, ln_p = np.log(spectrum.k), np.log(spectrum.p)
    width = np.diff(ln_k)
    jump = abs(np.diff(np.diff(ln_p) / width)) * np.minimum(width[1:], width[:-1])
    spiky = (jump > 0.5) & (width[1:] + width[:-1] < 1)
    if spiky.any():
        warnings.append(f"P jumps near k = {spectrum.k[(jump * spiky).argmax() + 1]:g} h/Mpc. Check the rows there.")
    return warnings


def _check_coverage(spectrum: Tabulated, k_sigma: float) -> list[str]:
    k_min, k_max = spectrum.k_range
    if k_max < _K_MAX_REQUIRED * k_sigma:
        raise InputError(
            f"the table is too short: it ends at k = {k_max:.3g} h/Mpc, and its power-law tail puts k_sigma near "
            f"{k_sigma:.3g}. Extend it to k_max = {_K_MAX_ADVISED * k_sigma:.3g} h/Mpc ({_K_MAX_ADVISED} k_sigma)."
        )
    low_tail = k_min**3 * float(spectrum.p[0]) / TWO_PI_SQUARED / max(3 + spectrum.end_slopes[0], 1e-9)
    if low_tail > _LOW_TAIL_REFUSED:
        raise InputError(
            f"the table is too short: it starts at k = {k_min:.3g} h/Mpc, and {min(low_tail, 1):.0%} of the variance "
            f"at k_sigma = {k_sigma:.3g} lies below that. Start it at k = {min(k_min / 10, k_sigma / 100):.1g} or less."
        )
    if low_tail > _LOW_TAIL_DOUBTFUL:
        return [f"over {_LOW_TAIL_DOUBTFUL:.0%} of the variance is extrapolated below the first row. Start at lower k."]
    return []
