import dataclasses

import numpy as np
import pytest
from scipy import fft

from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.convolution import Convolution, new_mesh
from halofit_lab.particles.nbody.fixed_point import to_fixed
from halofit_lab.particles.nbody.gravity import Gravity
from support.ewald import ewald
from support.particle_states import clumps, perturbed_lattice


def fields(positions, accuracy=LEVELS["default"], early=False, softening=0.064):
    gravity, fixed = Gravity(len(positions), softening, accuracy, early), to_fixed(positions, 1.0)
    long, short = np.zeros((2, len(positions), 4), np.float32)
    depths = np.zeros(len(positions), np.float32)
    gravity.first_fields(fixed, long, short, depths)
    return gravity, fixed, long, short, depths


def errors_against_ewald(positions, softening=0.064, level="default", targets=200, early=False):
    chosen = np.random.default_rng(0).choice(len(positions), targets, replace=False)
    exact, _ = ewald(positions, chosen, 2.34 * softening / len(positions) ** (1 / 3))
    _, _, long, short, _ = fields(positions, LEVELS[level], early, softening)
    found = (long + short)[chosen, :3]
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
    gravity, _, long, short, _ = fields(positions)
    exact, _ = ewald(positions, range(99, 512), gravity.spline_radius)
    error = np.linalg.norm((long + short)[99:512, :3] - exact, axis=1)
    in_pile = (positions[99:512] == positions[100]).all(axis=1)
    assert np.linalg.norm(error[~in_pile]) < 0.005 * np.linalg.norm(exact[~in_pile])
    # The mesh gives a point mass a force on itself, which has nothing to do with the size of the true force.
    pull_at_cutoff = 300 / len(positions) / (4 * np.pi * gravity.cutoff**2)
    assert error[in_pile].max() < 0.03 * pull_at_cutoff


@pytest.mark.parametrize("early", [False, True])
def test_potential_leaves_out_each_particles_own(early):
    positions = clumps(12**3, seed=3)
    gravity, _, long, _, depths = fields(positions, early=early)
    _, exact = ewald(positions, range(200), 2.34 * 0.064 / 12)
    error = (long[:, 3] + depths + gravity.potential_offset)[:200] - exact
    assert np.abs(error).mean() < 0.003 * np.abs(exact).mean()


def test_a_partial_tree_gives_the_active_particles_the_force_of_the_whole_one():
    exact_sums = dataclasses.replace(LEVELS["default"], force_tolerance=0.0)
    gravity, fixed, _, whole, depths = fields(clumps(32**3, seed=4), exact_sums)
    levels = (np.random.default_rng(4).random(len(fixed)) < 5e-4).astype(np.uint8)
    partial = np.zeros_like(whole)
    gravity.plant_tree(fixed, levels, 1)
    assert gravity.short_range(levels, 1, np.ones(len(fixed), np.float32), partial, depths) == levels.sum() > 5
    assert (gravity.cells.population == 0).any()
    assert not partial[levels == 0].any()
    np.testing.assert_allclose(partial[levels == 1, :3], whole[levels == 1, :3], atol=1e-4 * np.abs(whole[:, :3]).max())


@pytest.mark.parametrize("size", [32, 64, 96])
def test_convolution_matches_scipy(size):
    rng = np.random.default_rng(size)
    values = rng.normal(size=(size,) * 3)
    m = np.abs(fft.fftfreq(size, 1 / size)).astype(int)
    half = m[: size // 2 + 1]
    response = 1 / (1 + 0.1 * (half[:, None, None] ** 2 + half[:, None] ** 2 + half**2))
    mesh, convolution = new_mesh(size), Convolution(size, workers=3)
    mesh[:, :size, :size] = values
    convolution.set_response(response.astype(np.float32))
    convolution.apply(mesh)
    expected = fft.irfftn(fft.rfftn(values) * response[np.ix_(m, m, half)])
    np.testing.assert_allclose(mesh[:, :size, :size], expected, atol=1e-5 * expected.std())
