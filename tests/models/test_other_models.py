"""HKLM formulas, slopes, one-loop theory and the halo model. Tabulated values come from a separate implementation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from halofit_lab import InputError
from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER, Cosmology
from halofit_lab.cosmology.spectra import EBW, PowerLaw, Tabulated
from halofit_lab.cosmology.variance import sigma
from halofit_lab.models.halo_model import halo_model, one_halo_power
from halofit_lab.models.hklm import hklm_plane, linear_wavenumber
from halofit_lab.models.jmw95 import jmw95, jmw95_function, jmw95_index
from halofit_lab.models.one_loop import one_loop_power, one_loop_terms, power_law_lambda
from halofit_lab.models.pd96 import pd96, pd96_function
from halofit_lab.models.scale_free_fits import PUBLISHED_FITS, scale_free_function
from halofit_lab.models.slopes import ma_fry_slope, slope_in_k, stable_clustering_slope
from support import oracle

INDICES = np.array([-2, -1.5, -1, 0])


@pytest.mark.parametrize(
    ("n", "jain", "peacock", "smith"),
    [
        (-2, (8.27069, 926.052), (5.01618, 581.227), (10.7729, 205.561)),
        (-1.5, (2.60754, 672.202), (2.34663, 487.290), (2.45246, 357.581)),
        (-1, (1.61592, 521.640), (1.73436, 419.590), (1.57810, 331.872)),
        (0, (1.37586, 331.457), (1.35552, 292.797), (1.29486, 230.627)),
    ],
)
def test_hklm_functions_and_their_spectra(n, jain, peacock, smith):
    linear, spectrum = np.array([1, 10]), PowerLaw(n)
    assert jmw95_function(linear, n) == approx(jain, rel=1e-4)
    assert pd96_function(linear, n, EINSTEIN_DE_SITTER) == approx(peacock, rel=1e-4)
    assert scale_free_function(linear, PUBLISHED_FITS[n]) == approx(smith, rel=1e-4)

    k_jain, k_peacock = (linear ** (1 / (3 + n)) * (1 + np.array(f)) ** (1 / 3) for f in (jain, peacock))
    assert jmw95(k_jain, spectrum) == approx(jain, rel=1e-4)
    assert pd96(k_peacock, spectrum, EINSTEIN_DE_SITTER) == approx(peacock, rel=1e-4)
    assert hklm_plane(k_jain, jain, spectrum) == approx(linear)


def test_pd96_at_low_density():
    assert pd96_function(10, -1, Cosmology(0.3, 0.7)) == approx(856.559, rel=1e-4)
    assert pd96_function(10, -1, Cosmology(0.2, 0)) == approx(5990.6, rel=1e-4)


def test_pd96_on_lcdm():
    spectrum = EBW(0.21, 0.9)
    assert spectrum.slope(0.5 / 2) == approx(-1.70877, rel=1e-4)
    assert linear_wavenumber(2.4787, 120.833) == approx(0.5, rel=1e-4)
    assert pd96(2.4787, spectrum, Cosmology(0.3, 0.7)) == approx(120.833, rel=1e-4)


def test_pd96_follows_a_spectrum_with_baryon_oscillations():
    table = oracle.load("camb_planck_z0")
    spectrum, k = Tabulated(table["k"], table["p_linear"]), np.geomspace(1e-3, 10, 200)
    ratio = pd96(k, spectrum, Cosmology(0.3153, 0.6847)) / Tabulated(table["k"], table["p_takahashi12"]).delta2(k)
    assert ratio[0] == approx(1, abs=1e-3)
    assert ratio == approx(1, abs=0.5)  # The older formula is only this good.


def test_jmw95_takes_its_index_where_the_top_hat_sigma_is_1():
    spectrum = EBW(0.21, 1.0)
    assert sigma(spectrum, 8.0) == approx(1)
    assert jmw95_index(spectrum) == approx(spectrum.slope(1 / 8))


def test_slopes():
    assert stable_clustering_slope(INDICES) == approx([1, 9 / 7, 1.5, 1.8])
    assert slope_in_k(1.5, INDICES) == approx([1, 9 / 7, 1.5, 1.8])
    assert slope_in_k(np.array([1.05, 0.87, 1.08, 0.99]), INDICES) == approx([0.77, 0.91, 1.26, 1.49], abs=0.01)
    assert ma_fry_slope(INDICES, 0.25, 0.4) == approx([1, 0.9375, 0.875, 0.75])


@pytest.mark.parametrize("gamma", [0.2, 0.5])
def test_one_loop_power_matches_fast_pt(gamma):
    table = oracle.load(f"oneloop_ebw_gamma{gamma}")
    error = (one_loop_power(table["k"], EBW(gamma, 1.0)) - table["p_one_loop"]) / table["p_linear"]
    assert abs(error).max() < 1e-3


@pytest.mark.parametrize(
    ("gamma", "expected"), [(0.2, (8113.93, 2469.77, -2557.62)), (0.5, (5791.52, 556.202, -1207.10))]
)
def test_one_loop_terms(gamma, expected):
    spectrum = EBW(gamma, 1.0)
    assert (spectrum.power(0.1), *one_loop_terms(0.1, spectrum)) == approx(expected, rel=1e-4)


def closed_form_lambda(n):
    """Both loop integrals of a power law reduce to gamma functions."""
    v, s, gamma = -n / 2, -n, math.gamma
    bubble = gamma(1.5 - v) ** 2 * gamma(s - 1.5) / (8 * math.pi**1.5 * gamma(v) ** 2 * gamma(3 - s))
    polynomial = v**2 * (98 * s**2 - 14 * s + 36) - 91 * s**2 + 3 * s + 58
    p_22 = bubble * (1.5 - s) * (0.5 - s) * polynomial / (196 * (v * (1 + v) * (0.5 - v)) ** 2)
    p_13 = (1 + 9 * v) * math.tan(math.pi * v) / (112 * math.pi * (v + 1) * v * (v - 1) * (v - 2) * (v - 3))
    return 2 * math.pi**2 * (p_22 + p_13)


@pytest.mark.parametrize("n", [-2.9, -2.5, -2.2, -1.7, -1.3, -1.05])
def test_lambda_matches_the_closed_form(n):
    assert power_law_lambda(n) == approx(closed_form_lambda(n), rel=1e-4)


def test_lambda_at_known_points():
    assert power_law_lambda(-2) == approx(55 * math.pi**2 / 392, rel=1e-6)
    assert power_law_lambda(-1.5) == approx(0.2394, abs=1e-3)
    assert brentq(power_law_lambda, -2, -1.1) == approx(-1.38, abs=0.005)
    assert one_loop_power(0.1, PowerLaw(-2)) / PowerLaw(-2).power(0.1) == approx(1.138477)


@pytest.mark.parametrize("n", [-1, 0])
def test_a_divergent_loop_is_refused(n):
    with pytest.raises(InputError, match="converge"):
        one_loop_power(0.1, PowerLaw(n))


@pytest.mark.parametrize(
    ("spectrum", "densities", "expected"),
    [
        (EBW(0.5, 0.51), (1, 0), (0.0798, 6.66, 289)),
        (EBW(0.21, 0.51), (1, 0), (0.108, 3.98, 169)),
        (EBW(0.21, 0.9), (0.3, 0.7), (0.354, 24.1, 591)),
        (EBW(0.21, 0.85), (0.3, 0), (0.314, 20.6, 668)),
    ],
)
def test_halo_model_of_cdm(spectrum, densities, expected):
    found = halo_model([0.1, 1, 10], spectrum, Cosmology(*densities))
    assert found == approx(expected, rel=0.005)  # Three digits are known.


@pytest.mark.parametrize("model", [pd96, halo_model])
def test_an_earlier_epoch_is_the_universe_that_has_its_densities_today(model):
    k, spectrum, omega_m = np.array([0.1, 1, 10]), EBW(0.21, 0.6), 0.3 * 8 / (0.3 * 8 + 0.7)
    assert model(k, spectrum, Cosmology(0.3, 0.7), 0.5) == approx(model(k, spectrum, Cosmology(omega_m, 1 - omega_m)))


def test_the_one_halo_term_never_fades_for_white_noise():
    assert one_halo_power(1e-4, PowerLaw(0), EINSTEIN_DE_SITTER) / PowerLaw(0).power(1e-4) == approx(0.295, rel=0.005)
