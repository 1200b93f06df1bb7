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
from halofit_lab.models.table_checks import scale_doubts, table_doubts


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
    doubts = table_doubts(spectrum) + model.cosmology_doubts(spectrum, cosmology, z)
    scale = NonlinearScale(float(inputs.k_sigma), float(inputs.n_eff), float(inputs.curvature))
    if math.isnan(scale.k_sigma):
        linear = "no nonlinear scale: sigma(R) stays below 1, so the result is linear."
        return Prediction(k, p_linear, p_linear, None, [linear, *doubts])
    doubts = scale_doubts(spectrum, scale) + model.input_doubts(inputs) + doubts
    if check_k:
        doubts += model.k_doubts(inputs)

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
    return Prediction(k, p_linear, power, scale, doubts)
