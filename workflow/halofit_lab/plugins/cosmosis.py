"""A module for CosmoSIS, from `matter_power_lin` to `matter_power_nl`. Its options are `model` and `error_shift`.

To sample `error_shift`, give it in the section `halofit_lab` of the values instead.

CosmoSIS imports a module by the bare name of its file, and `cosmosis` is its own name. So a pipeline names a file of
another name, which holds: from halofit_lab.plugins.cosmosis import execute, setup
"""

import multiprocessing
import sys
from typing import TYPE_CHECKING, NamedTuple, NoReturn

import numpy as np
from scipy.interpolate import CubicSpline

from halofit_lab.arrays import FloatArray, Floats
from halofit_lab.cosmology.continuation import continued
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.cosmology.variance import sigma
from halofit_lab.errors import InputError
from halofit_lab.plugins._camb_ratio import HMCODE_FEEDBACK, Spectra, without_feedback
from halofit_lab.plugins._hosts import Booster, ImpossiblePoint, Universe, host_of, tell_once

if TYPE_CHECKING:
    from cosmosis.datablock import DataBlock

__all__ = ["execute", "setup"]

_COSMOLOGY, _HALO_MODEL = "cosmological_parameters", "halo_model_parameters"
_OURS, _SHIFT = "halofit_lab", "error_shift"
_LINEAR, _NONLINEAR = "matter_power_lin", "matter_power_nl"
# The names that CosmoSIS gives to HMcode's parameters of feedback, and CAMB's.
_FEEDBACK = {"logT_AGN": "HMCode_logT_AGN", "A": "HMCode_A_baryon", "eta": "HMCode_eta_baryon"}
_FEEDBACK_LAST_K = 50.0  # h/Mpc. The factor is held constant beyond, since CAMB gets slow.
_MOST_REDSHIFTS = 150  # That CAMB takes.
_EV_PER_OMEGA_NU_H2 = 93.04  # CAMB's. Only its version 2 takes the density itself, and CosmoSIS may have 1.


class _Config(NamedTuple):
    booster: Booster
    halofit_version: str  # As chosen for the camb module, or empty.
    is_shift_fixed: bool


def setup(options: "DataBlock") -> _Config:
    try:
        shift = options["module_options", _SHIFT] if options.has_value("module_options", _SHIFT) else None
        booster = Booster(options.get_string("module_options", "model", default="") or None, _say, shift or 0.0)
    except InputError as error:
        _end_the_run(error)
    modules = options.get_string("pipeline", "modules", default="").split()
    versions = [options[name, "halofit_version"] for name in modules if options.has_value(name, "halofit_version")]
    return _Config(booster, versions[-1] if versions else "", is_shift_fixed=shift is not None)


def execute(block: "DataBlock", config: _Config) -> int:
    """Returns 0, or 1 for an impossible point, to which CosmoSIS gives zero likelihood."""
    try:
        if not block.has_section(_LINEAR):
            raise InputError(f"there is no {_LINEAR}. List a module that makes it, such as camb, before this one.")
        z, k, p_linear = block.get_grid(_LINEAR, "z", "k_h", "p_k")
        universe = _universe_of(block)
        boost = _booster_at(block, config)(k, z, p_linear, universe)
        boost *= _feedback(block, config.halofit_version, k, z, p_linear, universe)
        block.replace_grid(_NONLINEAR, "z", z, "k_h", k, "p_k", boost * p_linear)
        _correct_other_spectra(block, k, z, boost)
    except ImpossiblePoint as error:
        _say(f"this point gets zero likelihood: {error}")
        return 1
    except Exception as error:
        _end_the_run(error)
    return 0


def _booster_at(block: "DataBlock", config: _Config) -> Booster:
    if not block.has_value(_OURS, _SHIFT):
        return config.booster
    if config.is_shift_fixed:
        raise InputError("error_shift is both an option of this module and one of the values. Keep one.")
    return config.booster.shifted(block[_OURS, _SHIFT])


def _correct_other_spectra(block: "DataBlock", k: FloatArray, z: FloatArray, boost: FloatArray) -> None:
    """CAMB gives each of its `power_spectra`, such as the Weyl potential's, the same factor as all matter."""
    for linear in block.sections():
        nonlinear = linear.removesuffix("_lin") + "_nl"
        if linear.endswith("_power_lin") and linear != _LINEAR and block.has_section(nonlinear):
            own_z, own_k, power = block.get_grid(linear, "z", "k_h", "p_k")
            if not np.array_equal(own_z, z):
                raise InputError(f"{linear} has other redshifts than {_LINEAR}. List this module directly after camb.")
            factor = CubicSpline(np.log(k), boost, axis=1)(np.log(np.clip(own_k, k[0], k[-1])))
            block.replace_grid(nonlinear, "z", z, "k_h", own_k, "p_k", factor * power)


def _universe_of(block: "DataBlock") -> Universe:
    if block.has_section("de_equation_of_state"):
        raise InputError("halofit takes dark energy only as w and wa, and this pipeline has a table of w(a).")
    if not block.has_value(_COSMOLOGY, "omega_m"):
        raise InputError(f"there is no omega_m in {_COSMOLOGY}. Give it, or list the consistency module first.")
    if block.get_double(_COSMOLOGY, "mnu", default=0.0) and not block.has_value(_COSMOLOGY, "omega_nu"):
        raise InputError(f"there is mnu in {_COSMOLOGY}, but no omega_nu. List the consistency module first.")
    defaults = {"omega_k": 0.0, "omega_nu": 0.0, "w": -1.0, "wa": 0.0}
    others = (block.get_double(_COSMOLOGY, name, default=value) for name, value in defaults.items())
    return Universe(block.get_double(_COSMOLOGY, "omega_m"), *others)


def _feedback(
    block: "DataBlock", version: str, k: FloatArray, z: FloatArray, p_linear: FloatArray, universe: Universe
) -> Floats:
    """The feedback that the camb module's `halofit_version` has. The block keeps no such factor, so CAMB runs again."""
    chosen = {}
    for name, cambs_name in _FEEDBACK.items():
        if not block.has_value(_HALO_MODEL, name):
            continue
        if version in (versions := HMCODE_FEEDBACK[cambs_name]):
            chosen[cambs_name] = block[_HALO_MODEL, name]
        else:
            tell_once(f"{name} has no effect. For that feedback, set camb's halofit_version to {versions[0]}.", _say)
    if not chosen:
        return 1.0
    with host_of("camb"):
        import camb
    camb_model = camb.nonlinear.Halofit(halofit_version=version, **chosen)
    if without_feedback(camb_model, _say) is None:
        return 1.0
    h, omega_b = block.get_double(_COSMOLOGY, "h0"), block.get_double(_COSMOLOGY, "omega_b")
    try:
        params = camb.set_params(
            H0=100 * h,
            ombh2=omega_b * h**2,
            omch2=(universe.omega_m - omega_b - universe.omega_nu) * h**2,
            mnu=_EV_PER_OMEGA_NU_H2 * universe.omega_nu * h**2,
            omk=universe.omega_k,
            w=universe.w0,
            wa=universe.wa,
            dark_energy_model="ppf",
            ns=block.get_double(_COSMOLOGY, "n_s"),
            redshifts=(z if len(z) <= _MOST_REDSHIFTS else np.linspace(z.min(), z.max(), _MOST_REDSHIFTS))[::-1],
            kmax=min(k.max(), _FEEDBACK_LAST_K) * h,
            WantCls=False,
        )
        results = camb.get_results(params)
        sigma_8 = sigma(continued(Tabulated(k, p_linear[z.argmin()])), 8.0)
        results.Params.InitPower.As *= (sigma_8 / results.get_sigma8()[-1]) ** 2
        spectra = Spectra(results)
        factor = spectra.feedback(camb_model, _say)
    except camb.CAMBError as error:
        raise ImpossiblePoint(str(error)) from None
    factor = CubicSpline(np.log(spectra.k), factor, axis=1)(np.log(np.clip(k, *spectra.k[[0, -1]])))
    return np.transpose([np.interp(z, spectra.z, column) for column in factor.T])  # HMcode's has a cusp in z.


def _say(text: str) -> None:
    print(f"halofit-lab: {text}", file=sys.stderr, flush=True)


def _end_the_run(error: Exception) -> NoReturn:
    """CosmoSIS answers an ordinary exception with zero likelihood, and goes on to the next point."""
    _say(str(error) if isinstance(error, InputError) else repr(error))
    if (mpi := sys.modules.get("mpi4py.MPI")) and mpi.COMM_WORLD.size > 1:
        mpi.COMM_WORLD.Abort(1)
    if multiprocessing.parent_process():  # The pool of `--smp` would wait for ever for a worker that has left.
        raise error
    raise SystemExit(1)
