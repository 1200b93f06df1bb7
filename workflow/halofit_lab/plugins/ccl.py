"""Our halofit for the Core Cosmology Library."""

import os
from dataclasses import dataclass

import numpy as np

from halofit_lab.arrays import FloatArray, Floats
from halofit_lab.plugins._camb_ratio import HMCODE_FEEDBACK, without_feedback
from halofit_lab.plugins._hosts import Booster, ImpossiblePoint, Universe, host_of, tell_once, warn

with host_of("ccl"):
    import pyccl

__all__ = ["Halofit"]


class _ImpossiblePoint(pyccl.CCLError, ImpossiblePoint):
    """Samplers that are built on CCL catch its error."""


@dataclass(frozen=True)
class Halofit(pyccl.EmulatorPk):
    """For `pyccl.Cosmology(matter_power_spectrum=...)`. It corrects that cosmology's own linear power.

    `model` and `error_shift` are as for `halofit_lab.halofit`.
    HMcode's feedback in `extra_parameters["camb"]` multiplies the result.
    Asking for the power raises CCLError for a universe in which halofit has no result, and InputError for one that
    `model` cannot describe.
    """

    model: str | os.PathLike[str]
    error_shift: float = 0.0

    def __post_init__(self) -> None:
        Booster(self.model, error_shift=self.error_shift)  # A wrong name is refused now, and not at the first use.

    def _get_pk2d(self, cosmo: pyccl.Cosmology) -> pyccl.Pk2D:
        linear, h = cosmo.get_linear_power(), cosmo["h"]
        a, ln_k, p_linear = linear.get_spline_arrays()  # CCL's units have no h.
        universe = Universe(cosmo["Omega_m"], cosmo["Omega_k"], cosmo["Omega_nu_mass"], cosmo["w0"], cosmo["wa"])
        try:
            booster = Booster(self.model, error_shift=self.error_shift)
            boost = booster(np.exp(ln_k) / h, 1 / a - 1, p_linear * h**3, universe)
        except ImpossiblePoint as error:
            raise _ImpossiblePoint(str(error)) from None
        if cosmo["mu_0"]:
            tell_once("Gravity is modified, which halofit sees only in the linear power. Its error there is unknown.")
        power = boost * _feedback(cosmo, ln_k, a) * p_linear
        orders = {"extrap_order_lok": linear.extrap_order_lok, "extrap_order_hik": linear.extrap_order_hik}
        return pyccl.Pk2D(a_arr=a, lk_arr=ln_k, pk_arr=np.log(power), is_logp=True, **orders)

    def _get_pk_at_a(self, cosmo: pyccl.Cosmology, a: Floats) -> tuple[FloatArray, FloatArray]:
        power = self._get_pk2d(cosmo)
        k = np.exp(power.get_spline_arrays()[1])
        return k, power(k, a, cosmo)


def _feedback(cosmo: pyccl.Cosmology, ln_k: FloatArray, a: FloatArray) -> Floats:
    """What `matter_power_spectrum="camb"` would give, over the same without the feedback in `extra_parameters`."""
    settings = cosmo["extra_parameters"].get("camb") or {}
    chosen = {name: settings[name] for name in ("halofit_version", *HMCODE_FEEDBACK) if name in settings}
    if not chosen:
        return 1.0
    with host_of("ccl"):
        import camb
    camb_model = camb.nonlinear.Halofit(**{"halofit_version": "mead"} | chosen)  # That is CCL's default.
    if (gravity := without_feedback(camb_model, warn)) is None:
        return 1.0
    spectra = []
    for changes in ({}, {name: getattr(gravity, name) for name in chosen}):
        twin = pyccl.Cosmology(**cosmo.to_dict() | {"extra_parameters": {"camb": settings | changes}})
        spectra.append(twin.get_camb_pk_lin(nonlin=True)[1])
    ln_k_known = spectra[0].get_spline_arrays()[1]
    k = np.exp(np.clip(ln_k, ln_k_known[0], ln_k_known[-1]))
    return spectra[0](k, a, cosmo) / spectra[1](k, a, cosmo)
