"""Expansion and growth against closed forms, SciPy's integrators, and a separate implementation good to 1e-4."""

import math
from dataclasses import fields

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.special import hyp2f1

from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER, Cosmology
from halofit_lab.models.pd96 import growth_suppression

A = np.array([1e-3, 0.02, 0.1, 1 / 3, 0.7, 1, 1.8])


@pytest.mark.parametrize(
    ("densities", "growth", "g", "half_way", "omega_m"),
    [
        ((0.3, 0.7), 0.778981, 0.777937, 0.611806, [0.6649, 0.5555, 0.4557, 0.3702]),
        ((0.3, 0.0), 0.456835, 0.453834, 0.676031, [0.4167, 0.3797, 0.3488, 0.3226]),
        ((0.26, 0.74), 0.753250, 0.751383, 0.626787, [0.6193, 0.5060, 0.4070, 0.3252]),
        ((0.2, 0.0), 0.337172, 0.333634, 0.730835, [0.2941, 0.2632, 0.2381, 0.2174]),
    ],
)
def test_the_papers_universes(densities, growth, g, half_way, omega_m):
    cosmology, epochs = Cosmology(*densities), [0.6, 0.7, 0.8, 0.9]
    assert cosmology.growth([1, 0.5]) == approx([growth, half_way * growth], rel=1e-4)
    assert growth_suppression(cosmology) == approx(g, rel=1e-4)
    assert cosmology.omega_m_at(epochs) == approx(omega_m, abs=1e-4)
    assert [cosmology.densities_at(a)[0] for a in epochs] == approx(omega_m, abs=1e-4)


def test_einstein_de_sitter_grows_as_a_at_any_time():
    a = np.geomspace(1e-20, 1e3, 24).reshape(4, 6)
    assert EINSTEIN_DE_SITTER.growth(a) == approx(a, rel=1e-12, abs=0)
    assert EINSTEIN_DE_SITTER.growth_rate(a) == approx(1, rel=1e-12)


def test_smooth_neutrinos_slow_the_growth_to_a_known_power():
    # D = a^p solves the equation with Omega_m = 1 if p^2 + p / 2 = (3/2) (1 - f_nu). For f_nu = 1/3, p = 0.7808.
    p = max(np.roots([1, 0.5, -1]))
    assert Cosmology(1, 0, omega_nu=1 / 3).growth(A) == approx(A**p, rel=1e-12)


@pytest.mark.parametrize("w", [-1.4, -1, -0.7])
@pytest.mark.parametrize("omega_m", [0.1, 0.3])
def test_a_flat_universe_with_constant_w_matches_the_hypergeometric_solution(omega_m, w):
    expected = A * hyp2f1(-1 / (3 * w), (w - 1) / (2 * w), 1 - 5 / (6 * w), -(A ** (-3 * w)) * (1 / omega_m - 1))
    assert Cosmology(omega_m, 1 - omega_m, w0=w).growth(A) == approx(expected, rel=1e-10)


def test_an_open_universe_matches_the_closed_form():
    x = 4 * A[1:]  # (1 / Omega_m - 1) a. At smaller x the closed form cancels badly.
    expected = 2.5 / 4 * (1 + 3 / x + 3 * np.sqrt((1 + x) / x**3) * np.log(np.sqrt(1 + x) - np.sqrt(x)))
    assert Cosmology(0.2, 0).growth(A[1:]) == approx(expected, rel=1e-10)


@pytest.mark.parametrize(("matter", "vacuum"), [(0.3, 0.7), (0.3, 0.35), (0.5, 0.8), (0.05, 0.95), (1.5, -0.1)])
def test_growth_with_a_cosmological_constant_matches_heaths_integral(matter, vacuum):
    def rate(a):
        return math.sqrt(matter / a**3 + (1 - matter - vacuum) / a**2 + vacuum)

    def heath(a):
        return 2.5 * matter * rate(a) * quad(lambda x: (x * rate(x)) ** -3, 0, a, epsabs=0, epsrel=1e-12)[0]

    assert Cosmology(matter, vacuum).growth(A[:-1]) == approx([heath(a) for a in A[:-1]], rel=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_any_universe_matches_scipys_solution_of_the_fluid_equations(seed):
    """The density of dark energy is integrated too, and nothing here uses the derivative of E."""
    matter, curvature, w0, wa, neutrinos = np.random.default_rng(seed).uniform(
        [0.2, -0.1, -1.3, -1.5, 0], [0.45, 0.1, -0.6, 0.2, 0.02]
    )
    cosmology = Cosmology(matter, 1 - matter - curvature, w0=w0, wa=wa, omega_nu=neutrinos)

    def dilution(ln_a):
        return -3 * (1 + w0 + wa * (1 - math.exp(ln_a)))

    def rate(ln_a, ln_dark):
        return np.sqrt(matter * np.exp(-3 * ln_a) + curvature * np.exp(-2 * ln_a) + np.exp(ln_dark))

    def derivatives(ln_a, state):
        ln_dark, growth, momentum = state  # The momentum is a^2 dD/dt.
        a, e = math.exp(ln_a), rate(ln_a, ln_dark)
        return dilution(ln_a), momentum / (a * a * e), 1.5 * (matter - neutrinos) * growth / (a * e)

    first = math.log(1e-9)
    ln_dark = math.log(1 - matter - curvature) + quad(dilution, 0, first)[0]
    start = ln_dark, 1.0, 1e-18 * rate(first, ln_dark)  # Whatever it has of the decaying mode is gone by A[0].
    span = first, math.log(A[-1])
    ln_dark, growth, momentum = solve_ivp(derivatives, span, start, "DOP853", np.log(A), rtol=1e-11, atol=1e-30).y
    e = rate(np.log(A), ln_dark)
    assert cosmology.expansion_rate(A) == approx(e, rel=1e-8)
    assert cosmology.densities_at(A)[1] == approx(np.exp(ln_dark) / e**2, rel=1e-8)
    assert cosmology.growth(A) / cosmology.growth(A[0]) == approx(growth / growth[0], rel=1e-8)
    assert cosmology.growth_rate(A) == approx(momentum / (A * A * e * growth), rel=1e-8)


def test_a_universe_without_a_big_bang_has_no_growth():
    bouncing, recollapsing = Cosmology(0.3, 2), Cosmology(2, 0)  # The second turns round at a = 2.
    assert not bouncing.expands_until(1)
    assert np.isnan(bouncing.growth(1))
    assert recollapsing.expands_until(1.9)
    assert not recollapsing.expands_until(2.1)
    assert np.isnan(recollapsing.growth(2.1))


def test_settings_carry_every_parameter_and_default_to_flat_lcdm():
    given = {each.name: 0.01 * (1 + index) for index, each in enumerate(fields(Cosmology))}
    assert vars(Cosmology.from_settings(given | {"box": 100})) == given
    plain = Cosmology.from_settings({"omega_m": 0.25, "omega_lambda": None})
    assert vars(plain) == {"omega_m": 0.25, "omega_lambda": 0.75, **Cosmology.defaults()}
    assert plain.beyond_lcdm() == {}
    assert Cosmology(0.3, 0.7, wa=0.1, h=0.5).beyond_lcdm() == {"wa": 0.1}
