"""Our halofit for CLASS, through its Python wrapper classy."""

import math
import os
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from halofit_lab.arrays import FloatArray, Floats
from halofit_lab.errors import InputError
from halofit_lab.plugins._hosts import Booster, ImpossiblePoint, Universe, host_of

with host_of("classy"):
    import classy

if TYPE_CHECKING:
    from classy import Class

__all__ = ["nonlinear_power"]

_ROWS_PER_DECADE = 100  # Enough for the baryon oscillations.
_FEEDBACK_SETTINGS = ("feedback model", "feedback_model", "eta_0", "c_min", "log10T_heat_hmcode")


class _ImpossiblePoint(classy.CosmoComputationError, ImpossiblePoint):
    """Samplers that are built on CLASS catch its error."""


def nonlinear_power(
    cosmo: "Class", k: ArrayLike, z: ArrayLike, *, model: str | os.PathLike[str], error_shift: float = 0.0
) -> Floats:
    """The nonlinear power of all matter in Mpc^3, at `k` in 1/Mpc, like `cosmo.pk(k, z)`.

    `k` and `z` are numbers or lists, and the result has the shape of `z` followed by that of `k`. `cosmo` needs `mPk`
    in its `output`, and must reach both. Any feedback of its HMcode multiplies the result.
    `model` and `error_shift` are as for `halofit_lab.halofit`.
    Raises CosmoComputationError for a universe in which halofit has no result, and InputError for one that `model`
    cannot describe.
    """
    booster, shape = Booster(model, error_shift=error_shift), (*np.shape(z), *np.shape(k))
    k, z = np.ravel(k).astype(float), np.ravel(z).astype(float)
    if not (k.size and z.size):
        return np.empty(shape)
    if not (np.isfinite([*k, *z]).all() and k.min() > 0 and z.min() >= 0):
        raise InputError("every k must be a positive number, and every z a number that is not negative.")
    wanted = _power(cosmo, k, z, nonlinear=False)  # First, since it makes CLASS compute if a setting has changed.
    universe, h = _universe_of(cosmo), cosmo.h()
    # CLASS has no method that gives its range in k. Its primordial table overshoots that by less than a row.
    first, last = cosmo.get_primordial()["k [1/Mpc]"][[1, -2]]
    first, last = min(first, k.min()), max(last, k.max())
    table = np.geomspace(first, last, math.ceil(_ROWS_PER_DECADE * math.log10(last / first)))
    try:
        boost = booster(table / h, z, _power(cosmo, table, z, nonlinear=False) * h**3, universe)
    except ImpossiblePoint as error:
        raise _ImpossiblePoint(str(error)) from None
    power = wanted * np.exp(CubicSpline(np.log(table), np.log(boost), axis=1)(np.log(k)))
    if (gravity := _without_feedback(cosmo.pars)) != cosmo.pars:
        twin = _computed(tuple((name, str(value)) for name, value in gravity.items()))
        power *= _power(cosmo, k, z, nonlinear=True) / _power(twin, k, z, nonlinear=True)
    return power.reshape(shape)[()]


def _universe_of(cosmo: "Class") -> Universe:
    settings = cosmo.pars
    if float(settings.get("Omega_scf", 0)) or settings.get("fluid_equation_of_state", "CLP").upper() != "CLP":
        raise InputError(
            "halofit takes dark energy only as w0 and wa, and CLASS has one with another history. "
            "Use its CLP fluid, with w0_fld and wa_fld."
        )
    w0, wa = -1.0, 0.0
    if cosmo.get_current_derived_parameters(["Omega0_fld"])["Omega0_fld"]:
        if cosmo.Omega_Lambda():
            raise InputError("halofit takes one kind of dark energy, and CLASS has two. Set Omega_Lambda to 0.")
        w0, wa = float(settings.get("w0_fld", w0)), float(settings.get("wa_fld", wa))
    return Universe(cosmo.Omega_m(), cosmo.Omega0_k(), float(cosmo.Omega_nu), w0, wa)


def _power(cosmo: "Class", k: FloatArray, z: FloatArray, *, nonlinear: bool) -> FloatArray:
    try:
        return np.array([cosmo.get_pk_all(k, redshift, nonlinear=nonlinear) for redshift in z.tolist()])
    except (ValueError, classy.CosmoSevereError) as error:
        raise InputError(
            f"CLASS has no power for k from {k.min():g} to {k.max():g} / Mpc and z from {z.min():g} to {z.max():g}. "
            f"Give it mPk in `output`, and a P_k_max_1/Mpc and z_max_pk that reach these. It says: {error}"
        ) from None


def _without_feedback(settings: dict[str, Any]) -> dict[str, Any]:
    return {
        name: "2020" if name.lower() in ("hmcode_version", "hmcode version") and "baryon" in str(value) else value
        for name, value in settings.items()
        if name not in _FEEDBACK_SETTINGS
    }


@lru_cache(maxsize=1)
def _computed(settings: tuple[tuple[str, str], ...]) -> "Class":
    """Kept, since a program may ask for one k or z at a time."""
    cosmo = classy.Class()
    cosmo.set(dict(settings))
    cosmo.compute(["fourier"])
    return cosmo
