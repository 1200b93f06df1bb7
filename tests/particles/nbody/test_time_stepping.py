import numpy as np
import pytest
from scipy.integrate import solve_ivp

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.particles.nbody.energy import energy_error
from halofit_lab.particles.nbody.timeline import Timeline


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize(("omega_m", "omega_lambda"), [(1, 0), (0.2, 0), (0.26, 0.74), (0.5, 0.9)])
def test_steps_of_any_length_follow_the_growing_mode(omega_m, omega_lambda, level):
    def equations_of_motion(a, state):
        hubble = np.sqrt(omega_m / a**3 + (1 - omega_m - omega_lambda) / a**2 + omega_lambda)
        return state[1] / (a**3 * hubble), 1.5 * omega_m * state[0] / (a**2 * hubble)

    start = [1e-6, np.sqrt(omega_m) * 1e-9]
    exact = solve_ivp(equations_of_motion, (1e-6, 1), start, t_eval=[0.2, 1], rtol=1e-11, atol=0).y.T
    timeline, (x, p), stride = Timeline(Cosmology(omega_m, omega_lambda), 0.2, 1, 4), exact[0], 16 >> level
    for tick in range(0, 16, stride):
        p += timeline.opening_kicks(tick)[level] * x
        x += timeline.drift(tick, tick + stride) * p
        p += timeline.closing_kicks(tick + stride)[level] * x
    assert (x, p) == pytest.approx(exact[1], rel=1e-7)


def linear_growth_on_a_lattice(a):
    """K = 2/3 |W| for the growing mode, above a lattice energy that goes as 1/a."""
    return np.transpose([a, 2 * a, -3 * a - 0.3 / a])


def test_an_exact_history_has_no_energy_error():
    assert energy_error(linear_growth_on_a_lattice(np.geomspace(0.01, 1, 30))) < 1e-3


def test_a_potential_energy_that_passes_through_zero_is_no_energy_error():
    a = np.geomspace(0.01, 1, 400)
    history = np.transpose([a, 2 * a, -3 * a + 3 / a])
    history[-1, 1] += 0.002
    assert energy_error(history) == pytest.approx(0.001, rel=0.1)


def test_heat_from_nowhere_is_an_energy_error():
    history = linear_growth_on_a_lattice(np.geomspace(0.01, 1, 400))
    history[-1, 1] += 0.33
    assert energy_error(history) == pytest.approx(0.1, rel=0.02)
