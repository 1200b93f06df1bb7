"""Linear spectra and variances. Tabulated values come from a separate implementation, good to 1e-4."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.special import spherical_jn

from halofit_lab import InputError
from halofit_lab.cosmology.interpolation import LocalCubic
from halofit_lab.cosmology.spectra import EBW, PowerLaw, Tabulated
from halofit_lab.cosmology.variance import (
    LADDER_STEP,
    gaussian_moments,
    lattice_missing_variance,
    missing_variance,
    missing_variance_factor,
    quick_sigma_8,
    sigma,
    sigma_ladder,
)


@pytest.mark.parametrize(
    ("gamma", "sigma_8", "amplitude", "delta2"),
    [
        (0.5, 0.51, 5386.86, 3.43411),
        (0.21, 0.51, 39488.9, 1.74423),
        (0.21, 0.9, 122976, 5.43185),
        (0.21, 0.85, 109691, 4.84507),
    ],
)
def test_ebw_normalisation(gamma, sigma_8, amplitude, delta2):
    assert EBW(gamma, sigma_8).amplitude == approx(amplitude, rel=1e-4)
    assert EBW(gamma, sigma_8).delta2(1.0) == approx(delta2, rel=1e-4)


@pytest.mark.parametrize(("n", "variance"), [(-2, 3 * math.pi / 5), (-1, 9 / 4), (0, 3 * math.pi / 2)])
def test_top_hat_variance_of_a_power_law_matches_the_closed_form(n, variance):
    radius = np.array([0.01, 1, 300])
    assert sigma(PowerLaw(n), radius) ** 2 == approx(variance / radius ** (3 + n), rel=1e-5)
    ladder = 0.3 * np.exp(LADDER_STEP * np.arange(40))
    assert sigma_ladder(PowerLaw(n), 0.3, 40) ** 2 == approx(variance / ladder ** (3 + n), rel=1e-5)


@pytest.mark.parametrize("gamma", [0.1, 0.5])
def test_the_quick_sigma_8_matches_adaptive_quadrature(gamma):
    def integrand(x):
        return spectrum.delta2(x / 8) * (3 * spherical_jn(1, x) / x) ** 2 / x

    spectrum = EBW(gamma, 0.8)
    assert quick_sigma_8(spectrum) ** 2 == approx(quad(integrand, 0, 300, limit=500)[0], rel=5e-5)


def test_gaussian_moments_of_a_power_law_match_the_closed_form():
    assert gaussian_moments(PowerLaw(-2.5), 2.0) == approx(
        (math.sqrt(math.gamma(0.25) / 2 / math.sqrt(2)), -2.5, 0), abs=1e-7
    )


@pytest.mark.parametrize(
    ("n", "polynomial", "lattice"),
    [(-2, 0.70633, 0.7093), (-1.5, 0.57324, 0.5757), (-1, 0.45064, 0.4516), (0, 0.24091, 0.2387)],
)
def test_missing_variance_of_a_power_law(n, polynomial, lattice):
    spectrum, expected = PowerLaw(n, 0.133, 0.06), 0.133 / (3 + n)
    assert missing_variance(spectrum, 0.06) == approx(expected, rel=1e-4)
    assert missing_variance_factor(n) == approx(polynomial, rel=1e-4)
    assert lattice_missing_variance(spectrum, 0.06) / expected == approx(lattice, abs=1e-3)


def test_missing_variance_of_cdm_matches_adaptive_quadrature():
    spectrum = EBW(0.21, 0.9)
    assert missing_variance(spectrum, 0.07) == approx(quad(lambda k: spectrum.delta2(k) / k, 0, 0.07)[0], rel=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_interpolation_is_exact_for_a_parabola_on_uneven_knots(seed):
    rng = np.random.default_rng(seed)
    x, parabola = np.sort(rng.uniform(0, 5, 30)), np.polynomial.Polynomial(rng.normal(size=3))
    between = rng.uniform(x[0], x[-1], (4, 50))
    assert LocalCubic(x, parabola(x))(between) == approx(parabola(between), abs=1e-9)


@pytest.mark.parametrize("rows", [2, 3, 50])
def test_a_tabulated_power_law_continues_beyond_both_ends(rows):
    k, wide = np.geomspace(0.1, 1, rows), np.geomspace(1e-5, 1e5, 21)
    table = Tabulated(k, 7 * k**-1.5)
    assert table.power(wide) == approx(7 * wide**-1.5, rel=1e-9)
    assert table.slope(wide) == approx(-1.5, abs=1e-8)


@pytest.mark.parametrize("spectrum", [PowerLaw(-1), EBW(0.2, 0.8), Tabulated([0.1, 1, 10], [5, 3, 1])])
def test_scaling_multiplies_the_power(spectrum):
    assert spectrum.scaled(0.3).power(0.5) == approx(0.3 * spectrum.power(0.5))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PowerLaw(-3), "n > -3"),
        (lambda: PowerLaw(math.nan), "n > -3"),
        (lambda: EBW(0.2, -1), "sigma_8"),
        (lambda: Tabulated([1, 1, 2], [1, 1, 1]), "repeated"),
        (lambda: Tabulated([1, 2, 3], [1, math.nan, 1]), r"P\[1\] is nan"),
        (lambda: Tabulated([1, 2, 3], [1, 1]), "shape"),
    ],
)
def test_impossible_spectra_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
