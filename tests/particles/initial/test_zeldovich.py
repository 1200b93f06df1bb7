from dataclasses import replace

import numpy as np
import pytest

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import EBW, PowerLaw, Tabulated
from halofit_lab.errors import InputError
from halofit_lab.particles.initial.grid import grid_load
from halofit_lab.particles.initial.zeldovich import initial_conditions, starting_epoch
from halofit_lab.particles.run import Run

K_BOX = 2 * np.pi / 100
RUN = Run("test", "test", "user", Cosmology(1, 0), PowerLaw(-1, 0.017, K_BOX), 100.0, 32, "grid", 1, 0.064, (0.5, 1.0))


def offsets(snapshot):
    side = round(len(snapshot.ids) ** (1 / 3))
    return (snapshot.positions / snapshot.box - grid_load(side) + 0.5) % 1 - 0.5


@pytest.mark.parametrize(
    ("cosmology", "growth_today"),
    [(Cosmology(1, 0), 1.0), (Cosmology(0.2, 0), 0.337172), (Cosmology(0.3, 0.7), 0.778981)],
)
def test_the_particles_have_the_input_power(cosmology, growth_today):
    run = replace(RUN, cosmology=cosmology, spectrum=EBW(0.21, 0.9), outputs=(0.001, 1.0))
    snapshot = initial_conditions(run)
    waves = [np.exp(-2j * np.pi * np.outer(x / 100, np.arange(-12, 13))) for x in snapshot.positions.T.astype(float)]
    delta = np.einsum("pi,pj,pk->ijk", *waves, optimize=True) / 32**3
    m = np.linalg.norm(np.indices(delta.shape) - 12, axis=0)
    for low, high in [(1, 7), (7, 10), (10, 12.5)]:
        shell = (m >= low) & (m < high)
        expected = run.spectrum.power(K_BOX * m[shell]) * (0.001 / growth_today) ** 2  # D = a this early.
        ratio = np.mean(100**3 * np.abs(delta[shell]) ** 2 / expected)
        assert ratio == pytest.approx(1, abs=3 * np.sqrt(2 / shell.sum()))  # Three times the sample variance.


def test_velocities_are_those_of_the_growing_mode():
    snapshot = initial_conditions(RUN)
    # In Einstein-de Sitter, v = a H psi with H = 100 a^-1.5, and the file holds v / sqrt(a).
    expected = offsets(snapshot) * 100 * 100 / snapshot.a
    np.testing.assert_allclose(snapshot.velocities, expected, atol=1e-3 * expected.std())


def test_a_glass_run_and_a_grid_run_of_one_seed_show_the_same_universe():
    on_grid = initial_conditions(RUN)
    interpolated = initial_conditions(replace(RUN, load="glass"), glass=grid_load(32))
    assert (offsets(interpolated) - offsets(on_grid)).std() < 0.002 * offsets(on_grid).std()


def test_positions_stay_inside_the_box():
    positions = initial_conditions(replace(RUN, spectrum=PowerLaw(-1, 1e-12, K_BOX))).positions
    assert positions.min() >= 0
    assert positions.max() < 100


def test_a_run_starts_while_the_particle_scale_is_linear():
    run = replace(RUN, spectrum=PowerLaw(0, 0.003, K_BOX), side=256)
    assert starting_epoch(run) == pytest.approx(np.sqrt(0.03 / (0.003 * 128**3)))
    assert starting_epoch(RUN) == 0.025
    assert starting_epoch(replace(RUN, outputs=(0.01, 1.0))) == 0.01


@pytest.mark.parametrize("cosmology", [Cosmology(0.02, 0), Cosmology(0.3, 0.7), Cosmology(0.3, 0.7, omega_nu=0.02)])
@pytest.mark.parametrize("amplitude", [0.1, 1e6])
def test_an_early_start_has_the_largest_power_allowed(cosmology, amplitude):
    run = replace(RUN, cosmology=cosmology, spectrum=PowerLaw(-1, amplitude, K_BOX), order=2)
    growth = cosmology.growth(starting_epoch(run)) / cosmology.growth(1.0)
    assert amplitude * 16**2 * growth**2 == pytest.approx(0.03, rel=1e-10)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("load", ["grid", "glass"])
def test_threads_do_not_change_a_bit(load, order):
    run, glass = replace(RUN, side=54, load=load, order=order), np.random.default_rng(0).random((54**3, 3), np.float32)
    one, three = (initial_conditions(run, glass, threads) for threads in (1, 3))
    assert one.positions.tobytes() == three.positions.tobytes()
    assert one.velocities.tobytes() == three.velocities.tobytes()


def test_an_absurd_amplitude_is_refused():
    with pytest.raises(InputError, match="amplitude"):
        starting_epoch(replace(RUN, spectrum=PowerLaw(0, 1e20, K_BOX)))


@pytest.mark.parametrize(("first", "last"), [(1e-3, 1.0), (0.2, 100.0)])
def test_a_table_that_does_not_span_the_modes_of_the_box_is_refused(first, last):
    k = np.geomspace(first, last, 50)
    with pytest.raises(InputError, match=r"need 0\.1257 to 4\.021"):
        initial_conditions(replace(RUN, spectrum=Tabulated(k, 10 / k), box=50.0, side=64))
