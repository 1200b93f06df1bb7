import numpy as np
import pytest
from scipy import stats

from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.particles.initial.displacement import displacements_at, displacements_on_grid
from halofit_lab.particles.initial.field import density_modes, mode_numbers
from halofit_lab.particles.initial.grid import grid_load

BOX = 100.0
WHITE = PowerLaw(0.0, BOX**3 / (2 * np.pi**2), 1.0)  # P = BOX^3, so that every mode has unit variance.


def mode_vectors(side):
    m = mode_numbers(side)
    return np.stack(np.meshgrid(m, m, m[m >= 0], indexing="ij"), axis=-1)


@pytest.mark.parametrize(("small", "large"), [(8, 16), (16, 64), (9, 20), (12, 33)])
def test_a_seed_fixes_each_mode_whatever_the_particle_count(small, large):
    inside = [np.linalg.norm(mode_vectors(side), axis=-1) < small / 2 for side in (small, large)]
    coarse, fine = (density_modes(WHITE, BOX, side, seed=5) for side in (small, large))
    assert np.count_nonzero(coarse) == inside[0].sum() - 1
    np.testing.assert_array_equal(coarse[inside[0]], fine[inside[1]])


def test_a_seed_gives_the_field_that_it_gave_in_the_first_release():
    released = {
        (1, 0, 0): -1.2701539 + 1.143138j,
        (-3, 2, 0): 0.16340397 - 0.4452979j,
        (-2, 1, 7): -0.739077 + 0.6936786j,
    }
    modes = density_modes(WHITE, BOX, 16, seed=5)
    for (x, y, z), expected in released.items():
        assert modes[x + 7, y + 7, z] == pytest.approx(expected, rel=1e-6)


def test_modes_are_independent_complex_gaussians():
    first, second = (density_modes(WHITE, BOX, 48, seed)[:, :, 1:] for seed in (1, 2))
    drawn = first[first != 0]
    assert len(np.unique(drawn)) == len(drawn)
    assert stats.kstest(np.abs(drawn) ** 2, "expon").pvalue > 0.001
    assert stats.kstest(np.angle(drawn), "uniform", (-np.pi, 2 * np.pi)).pvalue > 0.001
    for other in (second, np.roll(second, 1, 2), np.roll(first, 1, 0), np.roll(first, 1, 2), first[::-1, ::-1]):
        assert abs(np.vdot(first, other)) / len(drawn) < 4 / np.sqrt(len(drawn))


def test_the_field_is_real_with_zero_mean():
    plane = density_modes(WHITE, BOX, 16, seed=3)[:, :, 0]
    np.testing.assert_array_equal(plane, plane[::-1, ::-1].conj())
    assert plane[7, 7] == 0


def direct_displacements(modes, side, positions):
    m = mode_vectors(side)[modes != 0]
    delta = modes[modes != 0] * np.where(m[:, 2] > 0, 2, 1)
    psi = 1j * m * (delta / (2 * np.pi * (m**2).sum(axis=1)))[:, None]
    return (np.exp(2j * np.pi * positions @ m.T) @ psi).real


@pytest.mark.parametrize("side", [3, 8, 11, 13, 16])
def test_displacements_match_a_direct_fourier_sum(side):
    modes = density_modes(WHITE, BOX, side, seed=side)
    exact = direct_displacements(modes, side, grid_load(side))
    np.testing.assert_allclose(displacements_on_grid(modes, side), exact, atol=1e-5 * exact.std())

    anywhere = np.vstack([np.random.default_rng(0).random((500, 3)), [[0, 0, 0], [1, 1, 1], [1 - 1e-9, 0, 0.5]]])
    exact = direct_displacements(modes, side, anywhere)
    # The worst mode is aliased by 0.4%, and a white spectrum has most of its modes near the worst.
    assert (displacements_at(modes, anywhere) - exact).std() < 0.002 * exact.std()
