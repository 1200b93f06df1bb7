"""The nonlinear correction that CAMB takes from outside, made from its transfer functions."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from halofit_lab.api.prediction import checked_cosmology
from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.continuation import continued
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.cosmology.variance import sigma
from halofit_lab.errors import InputError
from halofit_lab.models.calibration import Calibration
from halofit_lab.plugins._hosts import boost, warn

if TYPE_CHECKING:
    from camb import CAMBdata, CAMBparams

_K_OVER_H, _ALL_MATTER = 0, 6  # Rows of CAMB's transfer data.


def require_supported(params: "CAMBparams", model: Calibration) -> None:
    """Refuse a kind of universe that the model cannot describe, whatever the values of its parameters."""
    dark_energy = params.DarkEnergy
    if getattr(dark_energy, "use_tabulated_w", True):
        raise InputError(
            f"halofit takes dark energy only as w0 and wa, and CAMB has a {type(dark_energy).__name__} with another "
            "history. Use its fluid or ppf model, with w and wa."
        )
    model.require_terms_for(Cosmology(1, 0, dark_energy.w, dark_energy.wa, params.omeganu))


def nonlinear_ratio(
    results: "CAMBdata", model: Calibration, tell: Callable[[str], object] = warn, sigma_8: float | None = None
) -> dict[str, FloatArray]:
    """The arguments of CAMB's `set_ratio`. `sigma_8` is today's, if the amplitude is still to be scaled to it."""
    params, transfers = results.Params, results.get_matter_transfer_data().transfer_data
    h, z = params.H0 / 100, np.array(results.transfer_redshifts)[::-1]
    k = transfers[_K_OVER_H, :, 0].astype(float)
    # CAMB's transfer functions are divided by k^2, with k in 1/Mpc.
    primordial = 2 * math.pi**2 * k * h**4 * params.scalar_power(k * h)
    p_linear = transfers[_ALL_MATTER].T[::-1].astype(float) ** 2 * primordial
    if sigma_8 is not None:
        p_linear *= (sigma_8 / sigma(continued(Tabulated(k, p_linear[0])), 8.0)) ** 2
    cosmology = checked_cosmology(
        z,
        omega_m=params.omegam,
        omega_lambda=1 - params.omegam - params.omk,
        w0=params.DarkEnergy.w,
        wa=params.DarkEnergy.wa,
        omega_nu=params.omeganu,
    )
    return {"k_h": k, "z": z, "ratio": np.sqrt(boost(k, z, p_linear, cosmology, model, tell))}
