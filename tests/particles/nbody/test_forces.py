import dataclasses

import numpy as np
import pytest
from scipy import fft, special

from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.convolution import Convolution, Response, mesh_shape
from halofit_lab.particles.nbody.records import STEPPING, STEPS_PER_BOX, momenta_of, positions_of
from halofit_lab.particles.vectors.team import Team
from support.ewald import ewald
from support.forces import accelerations, gravity_at, in_first_order
from support.particle_states import clumps, perturbed_lattice


def errors_against_ewald(positions, softening=0.064, level="default", targets=200, early=False):
    chosen = np.random.default_rng(0).choice(len(positions), targets, replace=False)
    exact, _ = ewald(positions, chosen, 2.34 * softening / len(positions) ** (1 / 3))
    found = accelerations(positions, softening, LEVELS[level], early=early)[chosen]
    return np.linalg.norm(found - exact, axis=1), np.linalg.norm(exact, axis=1)


def test_the_ewald_sum_gives_the_madelung_constant_of_a_cubic_lattice():
    force, potential = ewald(perturbed_lattice(4, 0.0), [0], 1e-4)
    # Each of 64 masses sits at 2.837297 m / (4 pi spacing), less the share of its own images.
    assert potential[0] == pytest.approx(2.837297 * (4 - 1) / (4 * np.pi * 64), rel=1e-5)
    assert np.abs(force).max() < 1e-6  # One neighbour pulls with 0.02.


@pytest.mark.parametrize("side", [16, 20, 27, 32])  # Meshes of 2, 1.6 and 2.4 cells per spacing.
def test_force_on_a_barely_perturbed_lattice(side):
    error, size = errors_against_ewald(perturbed_lattice(side, 0.02), early=True)
    assert np.sqrt(np.mean(error**2) / np.mean(size**2)) < 0.02


@pytest.mark.parametrize("softening", [0.01, 0.064, 1.0])
def test_force_in_a_clustered_state(softening):
    error, size = errors_against_ewald(clumps(24**3, seed=1), softening, targets=400)
    assert np.median(error / size) < 0.005
    assert np.quantile(error / size, 0.99) < 0.02


def test_each_accuracy_level_improves_on_the_last():
    positions = clumps(16**3, seed=2)
    medians = [np.median(np.divide(*errors_against_ewald(positions, level=level))) for level in LEVELS]
    assert medians == sorted(medians, reverse=True)


@pytest.mark.parametrize("seed", range(4))
def test_any_count_with_particles_on_the_edges_and_on_top_of_each_other(seed):
    rng = np.random.default_rng(seed)
    positions = rng.random((rng.integers(512, 3000), 3))
    positions[:100] = rng.choice([0.0, 1.0, -1e-9, 0.5, 1.25], size=(100, 3))
    positions[100:400] = rng.random(3)
    gravity = gravity_at(positions)
    exact, _ = ewald(positions, range(99, 512), gravity.spline_radius)
    error = np.linalg.norm(accelerations(positions)[99:512] - exact, axis=1)
    in_pile = (positions[99:512] == positions[100]).all(axis=1)
    assert np.linalg.norm(error[~in_pile]) < 0.005 * np.linalg.norm(exact[~in_pile])
    # The mesh gives a point mass a force on itself, which has nothing to do with the size of the true force.
    force_at_cutoff = 300 / len(positions) / (4 * np.pi * gravity.cutoff**2)
    assert error[in_pile].max() < 0.03 * force_at_cutoff


@pytest.mark.parametrize("early", [False, True])
def test_potential_leaves_out_each_particles_own(early):
    positions = clumps(10**3, seed=3)
    _, exact = ewald(positions, range(len(positions)), 2.34 * 0.064 / 10)
    assert gravity_at(positions, early=early).accelerate_all(with_potential=True) == pytest.approx(
        exact.mean(), rel=0.003
    )


@pytest.mark.parametrize("spacings_moved", [0, 0.5, 20])
def test_a_substep_gives_the_active_particles_the_force_of_all_at_their_present_places(spacings_moved):
    exact_sums, rng = dataclasses.replace(LEVELS["default"], force_tolerance=0.0), np.random.default_rng(4)
    gravity = gravity_at(clumps(32**3, seed=4), accuracy=exact_sums)
    gravity.accelerate_all()
    records, _, short, home_start, deepest = gravity.particles
    speed, active = spacings_moved / 32, rng.random(len(records)) < 5e-4
    momenta_of(records)[:] = rng.uniform(-speed, speed, (len(records), 3))
    records[:, STEPPING] = gravity.levels[: len(records)] = active
    deepest[np.searchsorted(home_start, np.flatnonzero(active), side="right") - 1] = 1
    whole = gravity_at(positions_of(records) / STEPS_PER_BOX + momenta_of(records), accuracy=exact_sums)
    whole.accelerate_all()
    expected = in_first_order(whole, whole.particles.short)[active, :3]
    for _ in range(130):  # So many that the marks' stamps start again.
        assert gravity.accelerate_active(1.0, 1, speed) == active.sum() > 5
    assert gravity.whole.neighbourhood.points.bins.population.sum() < 0.6 * len(records)
    np.testing.assert_allclose(short[active, :3], expected, atol=1e-4 * np.abs(expected).max())


@pytest.mark.parametrize("spacings_moved", [0, 1.5, 40])
def test_the_inner_force_is_that_of_a_point_less_a_cloud_of_a_third_of_the_cutoff(spacings_moved):
    exact_sums = dataclasses.replace(LEVELS["default"], force_tolerance=0.0, negligible_share=0.0)
    rng, speed = np.random.default_rng(5), spacings_moved / 32
    gravity = gravity_at(clumps(32**3, seed=4), softening=0.001, accuracy=exact_sums)
    gravity.accelerate_all()
    records, _, short, home_start, deepest = gravity.particles
    momenta_of(records)[:] = rng.uniform(-speed, speed, (len(records), 3))
    records[:, STEPPING] = gravity.levels[: len(records)] = active = rng.random(len(records)) < 3e-3
    deepest[np.searchsorted(home_start, np.flatnonzero(active), side="right") - 1] = 1
    assert gravity.accelerate_active(1.0, 1, speed, inner=True) == active.sum()

    places = positions_of(records) / STEPS_PER_BOX + momenta_of(records)
    offsets = (places - places[active, None] + 0.5) % 1 - 0.5
    r = np.maximum(np.linalg.norm(offsets, axis=-1, keepdims=True), 1e-30)
    outside = special.betaincc(1.5, 4, np.minimum(r / (gravity.cutoff / 3), 1) ** 2)  # Of a density (1 - r^2)^3.
    expected = (outside * offsets / r**3).sum(axis=1) / (4 * np.pi * len(records))
    unsoftened = np.sort(r[..., 0], axis=1)[:, 1] > 10 * gravity.spline_radius
    assert np.count_nonzero(expected[unsoftened, 0]) > 30
    np.testing.assert_allclose(short[active, :3][unsoftened], expected[unsoftened], rtol=0.003, atol=1e-4)


@pytest.mark.parametrize("tree_is_lost", [False, True])
def test_the_inner_force_is_the_same_from_the_tree_of_the_whole_force(tree_is_lost):
    exact_sums = dataclasses.replace(LEVELS["default"], force_tolerance=0.0)
    gravity = gravity_at(clumps(32**3, seed=4), accuracy=exact_sums)
    gravity.accelerate_all()
    records, _, short, _, deepest = gravity.particles
    levels = np.random.default_rng(6).integers(4, size=len(records))
    records[:, STEPPING] = gravity.levels[: len(records)] = levels
    deepest[:], deep = 3, levels >= 2
    if tree_is_lost:
        gravity.lend_spare()[:] = np.nan
    whole = short.copy()
    assert gravity.accelerate_again_inner(2) == deep.sum()
    np.testing.assert_array_equal(short[~deep], whole[~deep])
    reused = short[deep]
    gravity.accelerate_active(0.0, 2, 0.0, inner=True)
    np.testing.assert_allclose(reused[:, :3], short[deep, :3], atol=1e-4 * np.abs(reused[:, :3]).max())


@pytest.mark.parametrize("size", [32, 64, 96])
def test_convolution_matches_scipy(size):
    rng = np.random.default_rng(size)
    values = rng.normal(size=(size,) * 3)
    m = np.abs(fft.fftfreq(size, 1 / size)).astype(int)
    half = m[: size // 2 + 1]
    weight, radial, k2 = rng.uniform(0.5, 1, len(half)), rng.random(3 * half[-1] ** 2 + 1), 1 + 0.1 * half**2
    x, y, z = np.ix_(m, m, half)
    response = weight[x] * weight[y] * weight[z] * radial[x**2 + y**2 + z**2] / (k2[x] + k2[y] + k2[z])
    mesh = np.zeros(mesh_shape(size), np.float32)
    mesh[:, :size, :size] = values
    Convolution(size, Team()).apply(mesh, Response(weight, radial, k2))
    expected = fft.irfftn(fft.rfftn(values) * response)
    np.testing.assert_allclose(mesh[:, :size, :size], expected, atol=1e-5 * expected.std())
