"""Halofit for a user's table, which may be too short, still linear, or not a linear spectrum at all."""

import math
from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import FloatArray, Floats
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.batch import along_k
from halofit_lab.cosmology.continuation import continued
from halofit_lab.cosmology.spectra import TWO_PI_SQUARED, Tabulated
from halofit_lab.errors import InputError
from halofit_lab.models.calibration import Calibration
from halofit_lab.models.coefficients import TAKAHASHI12
from halofit_lab.models.doubts import Doubt, anywhere
from halofit_lab.models.extrapolation import blended, trust_in
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.models.nonlinear_scale import NonlinearScale
from halofit_lab.models.table_checks import scale_doubts, table_doubts


class Prediction(NamedTuple):
    k: FloatArray  # h/Mpc.
    p_linear: FloatArray  # (Mpc/h)^3, like `power`.
    power: FloatArray
    scale: NonlinearScale  # NaN where there is no nonlinear scale, and `power` is linear.
    doubts: list[Doubt]


def predict(
    table: Tabulated,
    cosmology: Cosmology,
    z: Floats,
    model: Calibration,
    k: FloatArray | None = None,
    *,
    check_k: bool = True,
    extrapolate: bool = False,
) -> Prediction:
    """The nonlinear power of a table that is at redshift `z`, or of a batch, with every reason to doubt it.

    It is given at `k`, or else at the table's rows. `check_k` warns of wavenumbers beyond the model's calibration.
    """
    model.require_terms_for(cosmology)
    spectrum, coefficients = continued(table) if extrapolate else table, model.coefficients
    k, p_linear = (table.k, table.p) if k is None else (k, spectrum.power(k))
    # Where neutrinos are smooth, the power of all matter is this share of the cold matter's.
    cold_share = (cosmology.omega_cold / cosmology.omega_m) ** 2 if coefficients.correction else 1
    inputs = halofit_inputs(
        k,
        spectrum if cold_share == 1 else spectrum.scaled(1 / cold_share),
        cosmology,
        1 / (1 + z),
        wiggles=bool(coefficients.wiggle_damping),
        for_correction=bool(coefficients.correction),
        saturate=extrapolate,
    )
    scale, linear = NonlinearScale(inputs.k_sigma, inputs.n_eff, inputs.curvature), inputs.k_sigma != inputs.k_sigma
    doubts = [Doubt("no nonlinear scale: sigma(R) stays below 1, so the result is linear.", linear)] * anywhere(linear)
    doubts += scale_doubts(spectrum, scale) + model.input_doubts(inputs)
    doubts += table_doubts(table) + model.cosmology_doubts(spectrum, cosmology, z)
    if check_k:
        doubts += model.k_doubts(inputs)

    trust, all_matter = np.asarray(trust_in(model, inputs, z, cosmology.omega_m)), None
    if anywhere(trust < 1):
        outside = (trust < 1).reshape(len(k), -1).any(axis=1)  # Mostly just the highest k.
        all_matter = halofit_inputs(k[outside], spectrum, cosmology, 1 / (1 + z), saturate=extrapolate)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            delta2 = halofit_delta2(inputs, coefficients)
            if all_matter:
                takahashi = halofit_delta2(all_matter, TAKAHASHI12) / cold_share
                delta2[outside] = blended(delta2[outside], takahashi, trust[outside])
            power = delta2 * along_k(cold_share * TWO_PI_SQUARED / (k * k * k), table)
    except ArithmeticError:
        power = np.zeros(1)
    if not 0 < power.flat[power.argmin()] <= power.flat[power.argmax()] < math.inf:
        n_eff, curvature, omega_m = (np.ravel(value)[0] for value in (scale.n_eff, scale.curvature, inputs.omega_m))
        raise InputError(
            f"{model.name} has no finite result for n_eff = {n_eff:.3g}, C = {curvature:.3g} and "
            f"Omega_m(z) = {omega_m:.3g}, far outside its calibration. Check the table and the densities."
        )
    return Prediction(k, p_linear, np.where(linear, p_linear, power) if anywhere(linear) else power, scale, doubts)
