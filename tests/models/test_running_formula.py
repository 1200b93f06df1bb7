"""The running formula's inputs, its continuation and its error bar."""

import json
import math
import warnings

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from halofit_lab import HalofitWarning, InputError, halofit
from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER, Cosmology
from halofit_lab.cosmology.spectra import EBW, PowerLaw, Tabulated
from halofit_lab.io.coefficients import read_formula, write_coefficients
from halofit_lab.models.catalogue import SHIPPED
from halofit_lab.models.running_inputs import EXPANSION, STEEPNESS, VARIANCES, running_columns
from support.running import error_of, planck, running

FILE = SHIPPED["refit3"]
K = np.geomspace(0.01, 30, 12)


@pytest.mark.parametrize("n", [-2.9, -2, -1, 0, 1])
def test_the_variances_of_a_power_law(n):
    """Smith et al. (2003) eq. 55: sigma^2 = Gamma((3 + n) / 2) Delta^2(1 / R) / 2."""
    columns = running_columns(K, PowerLaw(n), EINSTEIN_DE_SITTER, 0.5)
    for lag, name in VARIANCES.items():
        assert columns[name] == approx(math.gamma((3 + n) / 2) / 2 * (K / math.exp(lag)) ** (3 + n), rel=1e-4)
    assert columns[STEEPNESS] == approx(2 / math.gamma((3 + n) / 2), rel=1e-4)
    assert [columns[name] for name in EXPANSION] == approx([0, 0, 0], abs=1e-9)


def test_the_variances_of_cold_dark_matter():
    spectrum = EBW(0.2, 0.9)
    found = running_columns(K, spectrum, Cosmology(0.3, 0.7), 1.0)[VARIANCES[2]]
    for k, variance in zip(K / math.exp(2), found, strict=True):
        integral = quad(lambda x, k=k: spectrum.delta2(k * math.exp(x)) * math.exp(-math.exp(2 * x)), -15, 3)[0]
        assert variance == approx(integral, rel=1e-3)


def test_the_function_gives_what_the_fit_gives_at_its_rows():
    k, power = planck(1)
    rows = (k > 0.01) & (k < 20)
    columns = running_columns(k[rows], Tabulated(k, power), Cosmology(0.3153, 0.6847), 0.5)
    found = (running(k, power, z=1) * k**3 / (2 * np.pi**2))[rows]
    assert found == approx(read_formula(FILE)[0].delta2(columns), rel=1e-3)  # The function interpolates.


@pytest.mark.parametrize("n", [-2, -1, 0])
def test_a_power_law_has_no_unit_of_length(n):
    k = np.geomspace(1e-4, 1e3, 300)
    first, second = (running(k * unit, 20 * k**n / unit**3, omega_m=1) * unit**3 for unit in (1, 7.3))
    assert first == approx(second, rel=0.02)


@pytest.mark.filterwarnings("error::halofit_lab.HalofitWarning")
@pytest.mark.parametrize("amplitude", [0.01, 20, 4000])
def test_a_power_law_is_in_range_at_any_amplitude(amplitude):
    k = np.geomspace(1e-5, 1e3, 300)
    power = amplitude / k
    shifted, central = (halofit(k, power, model="refit3", omega_m=1, error_shift=shift) for shift in (1, 0))
    assert (shifted / central)[k**3 * central < 200].max() < 1.03


@pytest.mark.parametrize("z", [0, 3, 10])
@pytest.mark.parametrize("end", [5, 10, 50])
def test_the_end_of_the_table_hardly_matters(z, end):
    k, power = planck(z)
    change = np.abs(running(k[k < end], power[k < end], z=z) / running(k, power, z=z)[k < end] - 1)
    assert change[k[k < end] < end / 10].max() < 1e-3
    assert change.max() < 0.01


@pytest.mark.parametrize("z", [0, 3])
@pytest.mark.parametrize("tilt", [-0.15, 0.15])
def test_the_linear_power_above_k_hardly_matters_at_k(z, tilt):
    """Gravity passes power to small scales, and next to none back. A continued table can have such a kink."""
    k, power = planck(z)
    change = running(k, power * np.maximum(k / 10, 1) ** tilt, z=z) / running(k, power, z=z) - 1
    assert np.abs(change[k < 5]).max() < 2e-3 and np.abs(change[k < 10]).max() < 0.02


def test_far_beyond_the_range_the_power_rises_ever_more_slowly():
    k, power = planck()
    slope = (np.diff(np.log(k**3 * running(k, power))) / np.diff(np.log(k)))[k[1:] > 20]
    assert 0.2 < slope[-1] < slope[0] < 1.5
    assert np.abs(np.diff(slope)).max() < 0.1


def test_a_batch_is_its_rows():
    k, spectra, z = planck()[0], np.array([planck(z)[1] for z in (0, 3, 10)]), [0, 3, 10]
    settings = {"w0": -0.8, "omega_nu": 0.005, "omega_lambda": 0.6, "error_shift": 0.7}
    rows = [running(k, power, z=each, **settings) for power, each in zip(spectra, z, strict=True)]
    assert running(k, spectra, z=z, **settings) == approx(np.array(rows), rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_any_universe_gives_smooth_positive_power_that_is_linear_on_large_scales(seed):
    rng, k = np.random.default_rng(seed), np.geomspace(1e-4, 100, 200)
    power = EBW(rng.uniform(0.05, 0.8), 10 ** rng.uniform(-2, 0.5)).power(k)
    omega_m = rng.uniform(0.1, 0.9)
    universe = {"omega_m": omega_m, "omega_lambda": 1 - omega_m + rng.uniform(-0.1, 0.1), "w0": rng.uniform(-2, -0.4)}
    universe["z"] = rng.uniform(0, 10)
    assert running(k, power, **universe)[k < 1e-3] == approx(power[k < 1e-3], rel=2e-3)
    coarse, fine = (
        np.log(running(k, power * math.exp(step), **universe) / running(k, power / math.exp(step), **universe)) / step
        for step in (1e-2, 1e-4)
    )
    assert coarse == approx(fine, abs=0.02)


def test_the_shift_is_an_exponent():
    k, power = planck()
    expected = running(k, power) * np.exp(-2.5 * error_of(k, power))
    assert running(k, power, error_shift=-2.5) == approx(expected, rel=1e-9)


def test_the_error_vanishes_on_large_scales_and_grows_outside_the_range():
    k, power = planck()
    inside, nonlinear = error_of(k, power), (k > 1) & (k < 10)
    assert inside[k < 1e-3].max() < 1e-4 < 0.005 < inside[nonlinear].min()
    assert inside[-1] > 2 * inside[k < 100][-1] > 2 * inside[k < 30][-1]
    for outside in ({"w0": -2.5}, {"omega_m": 0.03}, {"omega_lambda": 0.2}, {"z": 8}):
        assert (error_of(k, power, **outside) > inside)[nonlinear].all()


@pytest.mark.parametrize("model", ["smith03", "takahashi12", "refit1", "refit2"])
def test_a_model_without_an_error_bar_refuses_a_shift(model):
    with pytest.raises(InputError, match=f"{model} has no error bar"):
        running(*planck(), model=model, error_shift=1)


@pytest.mark.parametrize("shift", [math.nan, math.inf, "one", [1, 2], None])
def test_a_shift_is_one_number(shift):
    with pytest.raises(InputError, match="error_shift is"):
        running(*planck(), error_shift=shift)


@pytest.mark.parametrize(
    ("settings", "end", "message"),
    [({}, 25, None), ({"omega_lambda": 0.2}, 25, "Omega_k today"), ({"w0": -2.5}, 25, "w0"), ({}, 2, "up to k = 5")],
)
def test_warnings(settings, end, message):
    k, power = planck()
    with warnings.catch_warnings(record=True, action="always", category=HalofitWarning) as caught:
        halofit(k[k < end], power[k < end], **{"model": "refit3", "omega_m": 0.3153} | settings)
    assert [message in str(each.message) for each in caught] == [True] * bool(message)


def test_the_file_is_written_as_it_is_read(tmp_path):
    write_coefficients(tmp_path / "again.json", *read_formula(FILE))
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(FILE.read_text())


@pytest.mark.parametrize("damage", [None, "text", [], [[1]], -1, math.nan, {}])
@pytest.mark.parametrize("key", ["floor", "gate", "linear", "heights", "weights", "highest_variances", "error_bar"])
def test_a_damaged_formula_is_refused(tmp_path, key, damage):
    document = json.loads(FILE.read_text())
    document["running"][key] = damage
    (tmp_path / "damaged.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match='"running" is missing or damaged'):
        read_formula(tmp_path / "damaged.json")
