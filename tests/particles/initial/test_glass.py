import numpy as np
import pytest

from halofit_lab.particles.initial.glass import glass_load
from halofit_lab.power.discreteness import paper_glass_delta2, shot_delta2
from halofit_lab.power.estimator import measure_power
from support.forces import accelerations

SIDE = 24


@pytest.fixture(scope="module")
def glass():
    return glass_load(SIDE, seed=0)


@pytest.fixture(scope="module")
def spectrum(glass):
    power = measure_power(2 * np.pi * glass, 2 * np.pi)
    return power.k, power.p_raw / power.shot_noise


def test_the_forces_have_died_away(glass):
    random = np.random.default_rng(1).random(glass.shape)
    assert accelerations(glass).std() < 0.005 * accelerations(random).std()


def test_long_waves_have_nearly_the_least_power_that_conserved_momentum_allows(spectrum):
    k, fraction = spectrum
    long = (k > 2) & (k < SIDE / 2)
    slope = np.polyfit(np.log(k[long]), np.log(fraction[long] * k[long] ** 3), 1)[0]
    assert slope == pytest.approx(6.8, abs=0.7)  # Smith et al. (2003); the limit is 7.
    assert np.all((fraction * shot_delta2(k, SIDE) < paper_glass_delta2(k, SIDE))[long])


def test_short_waves_have_shot_noise_and_no_bragg_peaks(spectrum):
    k, fraction = spectrum
    np.testing.assert_allclose(fraction[k > 3 * SIDE], 1, atol=0.1)
    assert fraction.max() < 2.85  # A liquid freezes when its structure factor peaks above this (Hansen & Verlet).


def test_a_seed_fixes_the_glass():
    first, again, other = (glass_load(16, seed) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_rough_glass_has_the_papers_amplitude():
    power = measure_power(2 * np.pi * glass_load(32, seed=0, kind="rough_glass"), 2 * np.pi)
    ratio = power.p_raw / power.shot_noise * shot_delta2(power.k, 32) / paper_glass_delta2(power.k, 32)
    octaves = np.floor(np.log2(power.k / 16))
    assert all(0.5 < np.mean(ratio[octaves == octave]) < 2 for octave in (-1, 0, 1, 2))
