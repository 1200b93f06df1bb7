from dataclasses import replace

import numpy as np
import pytest

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.particles.initial.displacement import displacements_on_grid
from halofit_lab.particles.initial.field import density_modes
from halofit_lab.particles.initial.grid import grid_load
from halofit_lab.particles.initial.second_order import second_order_modes
from halofit_lab.particles.initial.zeldovich import initial_conditions, starting_epoch
from halofit_lab.particles.run import Run

SPECTRUM = PowerLaw(-1, 0.2, 2 * np.pi / 100)
RUN = Run("test", "test", "user", Cosmology(1, 0), SPECTRUM, 100.0, 16, "grid", 1, 0.064, (0.5, 1.0), order=2)


def offsets(run):
    return (initial_conditions(run).positions / run.box - grid_load(run.side) + 0.5) % 1 - 0.5


@pytest.mark.parametrize(("p", "q"), [((1, 0, 1), (-1, 0, 1)), ((2, 1, 1), (0, -3, 2)), ((0, 0, 1), (0, 0, 3))])
def test_two_waves_couple_as_eulerian_perturbation_theory_says(p, q):
    p, q, amplitude = np.array(p), np.array(q), 0.01
    modes = np.zeros((15, 15, 8), np.complex64)
    for x, y, z in (p, q):
        modes[x + 7, y + 7, z] = amplitude
    positions = grid_load(16).astype(float) + displacements_on_grid(modes + second_order_modes(modes), 16)
    delta = np.mean(np.exp(-2j * np.pi * positions @ (p + q)))
    f_2 = 5 / 7 + p @ q / 2 * (1 / (p @ p) + 1 / (q @ q)) + 2 / 7 * (p @ q) ** 2 / (p @ p * (q @ q))
    assert delta == pytest.approx(2 * f_2 * amplitude**2, rel=5e-3)  # The next order is amplitude^2 smaller.


def test_waves_that_couple_beyond_the_nyquist_wavenumber_leave_no_alias():
    modes = np.zeros((15, 15, 8), np.complex64)
    modes[7 + 7, 7, 1] = modes[7 + 6, 7, 3] = 1
    second = second_order_modes(modes)
    assert np.argwhere(abs(second) > 1e-5).tolist() == [[7 - 1, 7, 2]]  # Only their difference.


def test_second_order_velocities_are_the_rate_of_change_of_positions():
    a, step = 0.04, 0.004
    earlier, later = (offsets(replace(RUN, outputs=(start,))) for start in (a - step, a + step))
    # In Einstein-de Sitter, positions are quadratic in a, and the file holds a^1.5 H dx/da = 100 dx/da.
    expected = 100 * RUN.box * (later - earlier) / (2 * step)
    found = initial_conditions(replace(RUN, outputs=(a,))).velocities
    np.testing.assert_allclose(found, expected, atol=1e-3 * expected.std())


def test_reversing_the_phases_reverses_only_the_first_order():
    direct, reverse = (offsets(replace(RUN, outputs=(0.02,), reversed_phases=flag)) for flag in (False, True))
    first = offsets(replace(RUN, outputs=(0.02,), order=1))
    np.testing.assert_allclose((direct - reverse) / 2, first, atol=2e-7)
    assert (direct + reverse).std() > 2e-6


def test_fixed_amplitudes_have_exactly_the_input_power_and_keep_the_phases():
    drawn, fixed = (density_modes(SPECTRUM, 100, 16, 5, fixed_amplitudes=flag) for flag in (False, True))
    m = np.linalg.norm(np.indices(fixed.shape) - np.reshape([7, 7, 0], (3, 1, 1, 1)), axis=0)
    inside = (m > 0) & (m < 8)
    np.testing.assert_allclose(100**3 * abs(fixed[inside]) ** 2, SPECTRUM.power(RUN.k_box * m[inside]), rtol=1e-5)
    np.testing.assert_allclose(np.angle(fixed[inside] / drawn[inside]), 0, atol=1e-5)


def test_second_order_starts_later_but_while_the_particle_scale_is_linear():
    assert starting_epoch(replace(RUN, side=4)) == 0.1
    assert starting_epoch(replace(RUN, side=64)) == pytest.approx(np.sqrt(0.03 / (0.2 * 32**2)))
