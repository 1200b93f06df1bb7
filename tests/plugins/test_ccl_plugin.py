import numpy as np
import pytest
from pytest import approx

from halofit_lab import InputError, plugins

pyccl = pytest.importorskip("pyccl", reason="pyccl has no wheel for this system")
pytestmark = pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning")

UNIVERSE = {"Omega_c": 0.26, "Omega_b": 0.05, "h": 0.67, "n_s": 0.96}
QUICK = {"sigma8": 0.8, "transfer_function": "eisenstein_hu"}
K = np.geomspace(1e-3, 5, 60)  # 1/Mpc.


def cosmology(model, **settings):
    return pyccl.Cosmology(**UNIVERSE, **settings, matter_power_spectrum=plugins.ccl.Halofit(model))


def test_the_power_is_that_of_ccls_own_halofit():
    ours = cosmology("takahashi12", w0=-0.85, **QUICK)
    theirs = pyccl.Cosmology(**UNIVERSE, w0=-0.85, **QUICK, matter_power_spectrum="halofit")
    for a in (0.25, 0.5, 1):
        assert ours.nonlin_matter_power(K, a) == approx(theirs.nonlin_matter_power(K, a), rel=0.01)


def test_with_neutrinos_it_is_that_of_camb_within_ccl():
    settings = {"A_s": 2.1e-9, "m_nu": 0.15, "mass_split": "single", "w0": -0.9, "wa": -0.05}
    settings["extra_parameters"] = {"camb": {"halofit_version": "takahashi", "kmax": 20}}
    ours, theirs = (
        cosmology("takahashi12", **settings),
        pyccl.Cosmology(**UNIVERSE, **settings, matter_power_spectrum="camb"),
    )
    for a in (0.5, 1):
        assert ours.nonlin_matter_power(K, a) == approx(theirs.nonlin_matter_power(K, a), rel=0.01)


def test_an_impossible_point_raises_ccls_own_error():
    with pytest.raises(pyccl.CCLError):
        cosmology("takahashi12", **QUICK | {"sigma8": 1e8}).nonlin_matter_power(K, 1)


def test_a_wrong_model_is_named():
    with pytest.raises(InputError, match="neither a known name"):
        plugins.ccl.Halofit("takahashi")
    with pytest.raises(InputError, match="cannot take w0"):
        cosmology("smith03", w0=-0.9, **QUICK).nonlin_matter_power(K, 1)
