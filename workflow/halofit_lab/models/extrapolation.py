"""How a model with a correction gives way to takahashi12 outside its range."""

import math

import numpy as np

from halofit_lab.arrays import FloatArray, Floats
from halofit_lab.models.calibration import Calibration
from halofit_lab.models.halofit import HalofitInputs, correction_inputs

# Nothing of the model is left at these multiples of its highest k, its highest 1 + z, and the end of an axis.
_K_REACH, _EXPANSION_REACH, _AXIS_REACH = 3.0, 1.5, 2.0
_DENSITY_REACH = 1.5  # The same for Omega_m today, on either side of its range.


def trust_in(model: Calibration, inputs: HalofitInputs, z: Floats, omega_m_today: Floats) -> Floats:
    """The model's share of the power. It is 1 for a model without a correction, and within the range."""
    if not (correction := model.coefficients.correction):
        return 1.0
    # A spectrum with no nonlinear scale has no place on the axes.
    positions = [np.nan_to_num(x, nan=_AXIS_REACH) for x in correction.positions(correction_inputs(inputs)).values()]
    of_spectrum = math.prod(_fade(np.abs(x), _AXIS_REACH) for x in positions)
    of_epoch = _fade((1 + z) / (1 + model.z[1]), _EXPANSION_REACH) if model.z else 1.0
    lowest, highest = model.omega_m_today or (0.0, math.inf)
    of_density = _fade(np.maximum(lowest / omega_m_today, omega_m_today / highest), _DENSITY_REACH)
    return of_spectrum * of_epoch * of_density * _fade(inputs.k / model.k[1], _K_REACH)


def blended(own: FloatArray, takahashi: FloatArray, trust: Floats) -> FloatArray:
    return trust * own + (1 - trust) * takahashi


def _fade(x: Floats, reach: float) -> Floats:
    """From 1 at x = 1 to 0 at `reach`, evenly in ln x, with continuous first and second derivatives."""
    t = np.log(np.clip(x, 1.0, reach)) / math.log(reach)
    return 1 - t * t * t * (10 + t * (6 * t - 15))
