"""Our halofit for the Core Cosmology Library."""

import os
from dataclasses import dataclass

import numpy as np

from halofit_lab.api.prediction import checked_cosmology, load_model
from halofit_lab.arrays import FloatArray, Floats
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.errors import InputError
from halofit_lab.models.doubts import Doubt
from halofit_lab.plugins._hosts import boost, host_of

with host_of("ccl"):
    import pyccl

__all__ = ["Halofit"]


class _ImpossiblePoint(pyccl.CCLError, InputError):
    """Samplers that are built on CCL catch its error."""


@dataclass(frozen=True)
class Halofit(pyccl.EmulatorPk):
    """For `pyccl.Cosmology(matter_power_spectrum=...)`. It corrects that cosmology's own linear power.

    `model` is as for `halofit_lab.halofit`. Asking for the power raises CCLError for a universe in which halofit has
    no result, and InputError for one that `model` cannot describe.
    """

    model: str | os.PathLike[str]

    def __post_init__(self) -> None:
        load_model(self.model)

    def _get_pk2d(self, cosmo: pyccl.Cosmology) -> pyccl.Pk2D:
        model, linear = load_model(self.model), cosmo.get_linear_power()
        beyond_lcdm = {"w0": cosmo["w0"], "wa": cosmo["wa"], "omega_nu": cosmo["Omega_nu_mass"]}
        model.require_terms_for(Cosmology(1, 0, **beyond_lcdm))
        a, ln_k, p_linear = linear.get_spline_arrays()  # CCL's units have no h.
        h, omega_m, z = cosmo["h"], cosmo["Omega_m"], 1 / a - 1
        modified = [Doubt("gravity is modified, which halofit knows of only through the linear power.")]
        try:
            cosmology = checked_cosmology(
                z, omega_m=omega_m, omega_lambda=1 - omega_m - cosmo["Omega_k"], **beyond_lcdm
            )
            doubts = modified if cosmo["mu_0"] else []
            ratio = boost(np.exp(ln_k) / h, z, p_linear * h**3, cosmology, model, host_doubts=doubts)
        except InputError as error:
            raise _ImpossiblePoint(str(error)) from None
        orders = {"extrap_order_lok": linear.extrap_order_lok, "extrap_order_hik": linear.extrap_order_hik}
        return pyccl.Pk2D(a_arr=a, lk_arr=ln_k, pk_arr=np.log(ratio * p_linear), is_logp=True, **orders)

    def _get_pk_at_a(self, cosmo: pyccl.Cosmology, a: Floats) -> tuple[FloatArray, FloatArray]:
        power = self._get_pk2d(cosmo)
        k = np.exp(power.get_spline_arrays()[1])
        return k, power(k, a)
