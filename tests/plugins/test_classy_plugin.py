"""CLASS's own recipes."""

import warnings

import numpy as np
import pytest
from pytest import approx

from halofit_lab import HalofitWarning, InputError, plugins

classy = pytest.importorskip("classy", reason='classy is not installed. It needs a compiler: pip install ".[classy]"')
pytestmark = pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning")

PLANCK = {"h": 0.674, "omega_b": 0.0224, "omega_cdm": 0.12, "n_s": 0.965, "A_s": 2.1e-9}
MATTER = {"output": "mPk", "P_k_max_1/Mpc": 10, "z_max_pk": 2}
K, Z = np.geomspace(1e-3, 5, 60), np.array([0, 0.5, 2])  # k is in 1/Mpc.


def computed(**settings):
    cosmo = classy.Class()
    cosmo.set(PLANCK | MATTER | settings)
    cosmo.compute()
    return cosmo


def ours(cosmo, k=K, z=Z, model="takahashi12"):
    return plugins.classy.nonlinear_power(cosmo, k, z, model=model)


def close_to(expected, rel=0.01):
    return approx(expected, rel=rel, abs=0)


@pytest.fixture(scope="module")
def planck():
    return computed(non_linear="halofit")


def test_the_power_is_that_of_its_own_halofit(planck):
    assert ours(planck) == close_to(planck.get_pk_all(K, Z))


def test_with_neutrinos_and_dark_energy():
    cosmo = computed(non_linear="halofit", N_ncdm=1, m_ncdm=0.15, N_ur=2.03, Omega_Lambda=0, w0_fld=-0.85)
    assert ours(cosmo) == close_to(cosmo.get_pk_all(K, Z))


def test_the_shape_is_that_of_z_and_then_k(planck):
    grid = ours(planck)
    assert ours(planck, K[40], 0.5) == close_to(grid[1, 40], rel=1e-9)
    assert np.ndim(ours(planck, K[40], 0.5)) == 0
    assert ours(planck, z=2) == close_to(grid[2], rel=1e-9)
    assert ours(planck, k=K[40]) == close_to(grid[:, 40], rel=1e-9)
    assert ours(planck, k=[]).shape == (3, 0)


def test_a_short_linear_run_is_enough_and_a_new_setting_is_followed(planck):
    cosmo = computed(**{"P_k_max_1/Mpc": 2, "A_s": 3e-9})
    cosmo.set({"A_s": PLANCK["A_s"]})
    assert ours(cosmo, K[K < 2]) == close_to(planck.get_pk_all(K[K < 2], Z))


@pytest.mark.parametrize(
    ("version", "gravity", "feedback"),
    [("2020_baryonic_feedback", "2020", {"log10T_heat_hmcode": 8.3}), ("2016", "2016", {"feedback model": "owls_agn"})],
)
def test_feedback_multiplies_our_power_as_it_does_hmcodes(planck, version, gravity, feedback):
    heated = computed(non_linear="hmcode", hmcode_version=version, **feedback)
    factor = heated.get_pk_all(K, Z) / computed(non_linear="hmcode", hmcode_version=gravity).get_pk_all(K, Z)
    assert factor.min() < 0.9
    assert ours(heated) == close_to(factor * planck.get_pk_all(K, Z))


@pytest.mark.parametrize("model", ["refit3", "refit2", "refit1", "takahashi12", "smith03"])
def test_planck_draws_no_warning(planck, model):
    with warnings.catch_warnings(action="error", category=HalofitWarning):
        ours(planck, model=model)


@pytest.mark.parametrize("asked", [{"k": 100}, {"z": 50}])
def test_power_that_class_has_not_computed_is_refused(planck, asked):
    with pytest.raises(InputError, match="P_k_max_1/Mpc and z_max_pk"):
        ours(planck, **asked)


@pytest.mark.parametrize("asked", [{"k": 0}, {"k": np.nan}, {"z": -0.5}, {"z": np.inf}])
def test_a_senseless_k_or_z_is_refused(planck, asked):
    with pytest.raises(InputError, match="every k must be"):
        ours(planck, **asked)


def test_an_impossible_point_raises_classys_own_error():
    with pytest.raises(classy.CosmoComputationError):
        ours(computed(**{"P_k_max_1/Mpc": 1, "A_s": 1e12}), 0.1, 0)


def test_a_universe_that_the_model_cannot_describe_is_refused():
    cosmo = computed(**{"P_k_max_1/Mpc": 1}, Omega_Lambda=0, w0_fld=-0.9)
    with pytest.raises(InputError, match="no terms"):
        ours(cosmo, 0.1, model="smith03")
    cosmo.set({"Omega_Lambda": 0.3})
    with pytest.raises(InputError, match="CLASS has two"):
        ours(cosmo, 0.1)


def test_error_shifts_of_either_sign_make_a_band(planck):
    low, middle, high = (
        plugins.classy.nonlinear_power(planck, 3, Z, model="refit3", error_shift=n) for n in (-1, 0, 1)
    )
    assert np.all(high > 1.005 * middle) and low * high == close_to(middle**2, 1e-4)
