"""refit2 is smooth, stays near other models beyond its range, and warns there."""

import runpy
import warnings

import numpy as np
import pytest

from halofit_lab import halofit
from support import oracle
from support.checkouts import REPOSITORY
from support.through_steps import power_of, through_steps

pytestmark = pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning")

UNIVERSES = oracle.beyond_lcdm()


def settings_and_table(name, z):
    universe, linear, _ = UNIVERSES[name]
    k, p_linear = linear[linear.z == z][["k", "p_linear"]].to_numpy().T
    return universe[["omega_m", "w0", "wa", "omega_nu"]].to_dict() | {"z": z}, k, p_linear


@pytest.mark.parametrize("name", UNIVERSES)
@pytest.mark.parametrize("z", [0, 1, 2])
def test_it_is_rising_and_linear_on_large_scales(name, z):
    settings, k, linear = settings_and_table(name, z)
    power = halofit(k, linear, model="refit2", **settings)
    rises = np.diff(k**3 * linear) > 0  # Strong baryon oscillations make even the linear Delta^2 dip.
    assert np.all(np.diff(k**3 * power)[rises] > 0)
    np.testing.assert_allclose(power[k < 0.01], linear[k < 0.01], rtol=0.01)  # One-loop theory is within 1%.
    np.testing.assert_allclose(power[k < 3e-4], linear[k < 3e-4], rtol=5e-4)


@pytest.mark.parametrize(
    ("varied", "first", "last"),
    [
        ("omega_m", 0.1, 0.7),
        ("w0", -1.8, -0.3),
        ("wa", -2.5, 0.6),
        ("omega_nu", 0, 0.03),
        ("z", 0, 6),
        ("ln_a", -3, 1.5),
    ],
)
def test_it_has_no_step_or_kink_in_any_input(varied, first, last):
    """Halving the stride quarters the second differences of a smooth function, but only halves those at a kink."""
    settings, k, linear = settings_and_table(next(iter(UNIVERSES)), 0.5)

    def ln_power(value):
        given = settings | {varied: value}
        return np.log(halofit(k, linear * np.exp(given.pop("ln_a", 0)), model="refit2", extrapolate=True, **given))

    curve = np.array([ln_power(value) for value in np.linspace(first, last, 601)])
    fine, coarse = (np.abs(np.diff(curve[::stride], 2, axis=0)).max() for stride in (1, 2))
    assert fine < 0.32 * coarse


@pytest.mark.parametrize(("among", "name"), [("w0wa_nu", "o07"), ("wide", "desi_cmb"), ("wide", "w06")])
def test_for_lensing_it_lies_between_takahashi_and_hmcode_or_within_a_tenth_of_one(among, name):
    benchmark = runpy.run_path(str(REPOSITORY / "benchmarks" / "design_extrapolation.py"))
    excess = benchmark["excess"](benchmark["boltzmann"](benchmark["universes"](among).loc[name]), "refit2")
    z, k = excess.index.max()
    assert z == 10
    assert k > 60
    assert excess.abs().max() < 0.1


@pytest.mark.parametrize("name", ["planck", "desi"])
@pytest.mark.parametrize("z", [0, 0.5, 1, 2, 3])
def test_no_warning_for_the_universes_that_data_favour(name, z):
    settings, k, linear = settings_and_table(name, z)
    with warnings.catch_warnings(record=True, action="always") as caught:
        halofit(k, linear, model="refit2", **settings)
    assert [str(each.message) for each in caught] == []


@pytest.mark.parametrize(
    ("factor", "options", "about"),
    [
        (0.04, {"z": 4}, "z is outside"),
        (1, {"omega_m": 0.5}, "Omega_m today is outside"),
        (0.3, {}, "sigma_8 today is outside"),
        (1, {"omega_lambda": 0}, "Omega_k(z) is outside"),
        (1, {"w0": -1.4}, "w0 is outside"),
        (1, {"wa": 0.7}, "wa is outside"),
        (1, {"omega_nu": 0.02}, "Omega_nu / Omega_m is outside"),
    ],
)
def test_a_warning_outside_the_range(factor, options, about):
    planck = oracle.load("camb_planck_z0")
    with warnings.catch_warnings(record=True, action="always") as caught:
        halofit(planck["k"], factor * planck["p_linear"], model="refit2", **{"omega_m": 0.3153} | options)
    assert any(str(each.message).startswith(about) for each in caught)


@pytest.mark.parametrize(("omega_m", "z"), [(0.13, 1), (0.68, 0), (0.3, 5)])
def test_far_outside_the_range_it_is_takahashi12(omega_m, z):
    settings, k, linear = settings_and_table("desi", 1)
    settings |= {"omega_m": omega_m, "z": z}
    ours, takahashi = (halofit(k, linear, model=model, **settings) for model in ("refit2", "takahashi12"))
    np.testing.assert_allclose(ours, takahashi, rtol=1e-10)


@pytest.mark.parametrize("omega_m", [0.32, 0.5])
def test_a_users_data_are_set_beside_what_the_function_predicts(tmp_path, omega_m):
    """Up to k = 100 h/Mpc, so that the blend into takahashi12 is covered."""
    settings, k, linear = settings_and_table("desi", 0)
    settings |= {"omega_m": omega_m, "omega_nu": 0}
    expected = halofit(k, linear, model="refit2", **settings)
    for name, power in (("linear", linear), ("measured", expected)):
        np.savetxt(tmp_path / name, np.c_[k, power], header="k P")
    entry = {"measured": str(tmp_path / "measured"), "linear": {"table": str(tmp_path / "linear")}, "use": "compare"}
    outcome = through_steps(tmp_path, entry | settings | {"z": [0], "shot_noise": "subtracted", "k_max": 100})
    np.testing.assert_allclose(power_of(outcome.points, "delta2_refit2"), expected, rtol=1e-4)
    assert outcome.summary["rms"]["refit2"] < 1e-4 < outcome.summary["rms"]["takahashi12"]
