import warnings

import camb
import numpy as np
import pytest
from pytest import approx

from halofit_lab import HalofitWarning, InputError
from halofit_lab.plugins.camb import get_results

pytestmark = pytest.mark.filterwarnings("ignore::halofit_lab.HalofitWarning")

UNIVERSE = {"H0": 67.0, "ombh2": 0.022, "omch2": 0.12, "As": 2.1e-9, "ns": 0.96, "halofit_version": "takahashi"}
BEYOND_LCDM = {"mnu": 0.15, "w": -0.85, "wa": -0.4, "dark_energy_model": "ppf"}
QUICK = {"mnu": 0, "WantCls": False, "kmax": 2, "redshifts": [0]}


def test_matter_power_and_lensing_are_those_of_cambs_own_halofit():
    params = camb.set_params(
        **UNIVERSE, **BEYOND_LCDM, lmax=2000, lens_potential_accuracy=1, kmax=20, redshifts=[2, 1, 0], nonlinear=True
    )
    ours, theirs = get_results(params, model="takahashi12"), camb.get_results(params)
    (k, z, found), (_, _, expected) = (results.get_nonlinear_matter_power_spectrum() for results in (ours, theirs))
    assert list(z) == [0, 1, 2]
    assert found[:, k < 10] == approx(expected[:, k < 10], rel=0.01)
    lensing, expected_lensing = (results.get_lens_potential_cls(2000)[2:, 0] for results in (ours, theirs))
    assert lensing == approx(expected_lensing, rel=0.01, abs=0)


def test_the_model_is_really_used_and_the_parameters_are_left_alone():
    params = camb.set_params(**UNIVERSE, **QUICK)
    before = str(params)
    found = get_results(params, model="smith03").get_matter_power_interpolator()
    assert str(params) == before
    original = camb.set_params(**UNIVERSE | {"halofit_version": "original"}, **QUICK, NonLinear="NonLinear_pk")
    assert found.P(0, 1) == approx(camb.get_results(original).get_matter_power_interpolator().P(0, 1), rel=0.01)


def test_a_chain_is_warned_once():
    with warnings.catch_warnings(record=True, action="always") as caught:
        for amplitude in (0.9e-9, 1e-9):
            get_results(UNIVERSE | QUICK | {"As": amplitude}, model="refit1")
    assert ["sigma_8" in str(each.message) for each in caught if each.category is HalofitWarning] == [True]


def test_an_impossible_point_raises_cambs_own_error():
    with pytest.raises(camb.CAMBError, match="sigma"):
        get_results(UNIVERSE | QUICK | {"As": 1e3}, model="takahashi12")


def test_a_universe_that_the_model_cannot_describe_is_refused():
    with pytest.raises(InputError, match=r"Choose .*takahashi12"):
        get_results(UNIVERSE | QUICK | BEYOND_LCDM, model="smith03")
    params = camb.set_params(**UNIVERSE, **QUICK)
    params.DarkEnergy.set_w_a_table(np.linspace(0.01, 1, 20), np.linspace(-0.9, -0.8, 20))
    with pytest.raises(InputError, match="only as w0 and wa"):
        get_results(params, model="takahashi12")
