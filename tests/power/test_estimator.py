import numpy as np
import pytest

from halofit_lab.errors import InputError
from halofit_lab.power import estimator, particles
from halofit_lab.power.check import check_estimator
from halofit_lab.power.direct import direct_power
from halofit_lab.power.estimator import measure_power
from halofit_lab.power.particles import ParticleStream, stream_of
from support.exact_power import all_modes, clumps, first_shells, fourier_power, lattice, mesh_power

BOX = 100.0
EDGES = np.float32([0, 100, -1e-7, 100.3, np.nextafter(np.float32(100), 0)])


@pytest.mark.parametrize(
    ("size", "bins", "interlace", "threads"),
    [
        (8, "unit", True, 1),
        (15, "log", True, 3),
        (22, "unit", False, 1),
        (37, "unit", True, 2),
        (64, "unit", False, 2),
        (70, "log", True, 4),
    ],
)
def test_the_power_matches_plain_numpy_meshes_with_particles_on_the_edges(size, bins, interlace, threads):
    rng = np.random.default_rng(size)
    positions = np.concatenate([rng.choice(EDGES, (100, 3)), rng.random((3000, 3), np.float32) * 100])
    masses = rng.random(len(positions))
    power = measure_power(stream_of(positions, masses), BOX, mesh=size, bins=bins, interlace=interlace, threads=threads)
    offsets = (0.25 - 48**-0.5, 0.75 - 48**-0.5) if interlace else (12**-0.5,)
    modes = all_modes((size - 1) // 2 if bins == "unit" else size // 4)
    for fold in set(power.fold):
        expected = mesh_power(positions.astype(float) * fold, BOX, masses, size, offsets, modes)
        k = 2 * np.pi / BOX * fold * np.linalg.norm(modes, axis=1) * (1 + 1e-9)
        for row in np.flatnonzero(power.fold == fold):
            inside = (k >= power.k_lo[row]) & (k < power.k_hi[row])
            assert power.modes[row] == inside.sum()
            assert power.p_raw[row] == pytest.approx(expected[inside].mean(), rel=1e-5)  # Single precision.


@pytest.mark.parametrize(("mesh", "grid", "last_fold"), [(32, None, 8), (27, None, 16), (32, 8, 4)])
def test_every_bin_of_every_fold_matches_direct_sums_over_the_same_modes(mesh, grid, last_fold):
    positions = lattice(grid, BOX, 0.2) if grid else clumps(512, BOX)
    masses = np.random.default_rng(1).uniform(1, 5, 512)
    power = measure_power(stream_of(positions, masses), BOX, mesh=mesh, lattice=grid)
    assert power.fold.max() == last_fold  # Folded 8 times, the grid has only Bragg modes left.
    np.testing.assert_allclose(power.k_lo[1:][np.diff(power.fold) > 0], power.k_hi[:-1][np.diff(power.fold) > 0])
    for row, fold in enumerate(power.fold):
        modes = fold * all_modes(8)
        k = 2 * np.pi / BOX * np.linalg.norm(modes, axis=1)
        inside = (k >= power.k_lo[row] * (1 - 1e-9)) & (k < power.k_hi[row] * (1 - 1e-9))
        if grid:
            inside &= (modes % grid).any(axis=1)
        assert power.modes[row] == inside.sum()
        assert power.k[row] == pytest.approx(k[inside].mean())
        assert power.p_raw[row] == pytest.approx(fourier_power(positions, BOX, modes[inside], masses).mean(), rel=0.01)


@pytest.mark.parametrize("displacement", [0.003, 0.03, 0.1])
@pytest.mark.parametrize("interlace", [True, False])
def test_a_barely_perturbed_lattice_is_not_biased_by_its_aliases(displacement, interlace):
    # With the lattice on mesh points, the last bin would be off by 3% with interlacing and 13% without.
    positions = lattice(16, BOX, displacement)
    power = measure_power(positions, BOX, mesh=32, bins="unit", interlace=interlace)
    modes = all_modes(7)
    exact = direct_power(positions, BOX, abs(modes))
    shell = np.rint(np.linalg.norm(modes, axis=1))
    expected = [exact[shell == n].mean() for n in range(1, 8)]
    np.testing.assert_allclose(power.p_raw[:7], expected, rtol=0.01 if interlace else 0.03)


@pytest.mark.parametrize("grid", [None, 16])
def test_the_check_of_the_default_settings_passes_at_every_fold(grid):
    check = check_estimator(lattice(16, BOX, 0.5) if grid else clumps(4096, BOX), BOX, lattice=grid)
    assert set(check["fold"]) == {1, 2, 4}
    assert check["modes"].min() >= 100
    np.testing.assert_allclose(check["p_mesh"], check["p_direct"], rtol=0.01)


def test_random_points_give_their_shot_noise_up_to_sixteen_particle_nyquists():
    power = measure_power(np.random.default_rng(2).random((32**3, 3)) * BOX, BOX)
    assert power.shot_noise == pytest.approx(30.5176, rel=1e-5)
    assert np.all(np.abs(power.p_raw / 30.5176 - 1) < 4 * np.sqrt(2 / power.modes))  # Four standard deviations.
    assert power.k_hi[-1] == pytest.approx(16 * np.pi * 32 / BOX)
    assert power.modes[power.fold > 1].min() > 5000  # So the scatter after a fold is under 2%.
    assert power.reliable.all()


def test_a_lattice_has_no_power_but_its_bragg_peaks_and_no_shot_noise_is_subtracted():
    positions = lattice(8, BOX)
    masked, whole = (measure_power(positions, BOX, mesh=32, lattice=side) for side in (8, None))
    assert np.all((masked.p_raw >= 0) & (masked.p_raw < 1e-8 * masked.shot_noise))
    assert (whole.p_raw / whole.shot_noise).max() > 1


def test_unit_shells_hold_the_known_modes_and_rows_that_may_be_aliased_are_marked():
    positions = clumps(2000, BOX)
    coarse, fine = (measure_power(positions, BOX, mesh=mesh, bins="unit") for mesh in (64, 128))
    assert coarse.modes[:3].tolist() == [18, 62, 98]
    np.testing.assert_allclose(coarse.k[:3] * BOX / (2 * np.pi), [1.2761, 2.2308, 3.1342], atol=5e-5)
    np.testing.assert_allclose(coarse.p_raw[:3], first_shells(positions, BOX), rtol=1e-4)
    assert set(coarse.fold) == {1}
    assert coarse.k_hi[-1] < np.pi * 64 / BOX
    assert coarse.reliable.tolist() == [True] * 15 + [False] * 16
    np.testing.assert_allclose(coarse.p_raw[:15], fine.p_raw[:15], rtol=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_precision_shifts_order_and_mass_unit_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    positions, masses = clumps(2000, BOX, seed), rng.uniform(1, 2, 2000)
    expected = measure_power(stream_of(positions, masses), BOX, mesh=32)
    order = rng.permutation(2000)
    for changed in (
        stream_of(positions.astype(">f4"), masses),
        stream_of(positions - 50, masses),
        stream_of(positions + BOX * rng.integers(-3, 4, positions.shape), masses),
        stream_of(positions[order], masses[order] * 1e45),
    ):
        found = measure_power(changed, BOX, mesh=32)
        assert found.modes.tolist() == expected.modes.tolist()
        np.testing.assert_allclose(found.p_raw, expected.p_raw, rtol=1e-4)
        np.testing.assert_allclose(found.shot_noise, BOX**3 * (masses**2).sum() / masses.sum() ** 2)


def test_threads_do_not_change_a_bit():
    positions = clumps(70_000, BOX)
    one, *others = (measure_power(positions, BOX, mesh=72, threads=threads) for threads in (1, 2, 5))
    for other in others:
        assert other.p_raw.tobytes() == one.p_raw.tobytes()
        assert other.k.tobytes() == one.k.tobytes()


def test_chunks_that_do_not_fit_in_memory_are_read_again_for_each_fold(monkeypatch):
    positions = clumps(3000, BOX)
    expected = measure_power(positions, BOX, mesh=16)
    monkeypatch.setattr(particles, "CHUNK", 701)
    passes = []
    stream = ParticleStream(3000, lambda: passes.append(1) or stream_of(positions).chunks())
    kept = measure_power(stream, BOX, mesh=16)
    assert len(passes) == 1
    reread = measure_power(stream, BOX, mesh=16, memory=250_000)
    assert len(passes) == 1 + len(set(expected.fold))
    assert reread.p_raw.tobytes() == kept.p_raw.tobytes()
    np.testing.assert_allclose(kept.p_raw, expected.p_raw, rtol=1e-5)


@pytest.mark.parametrize("bins", ["log", "unit"])
def test_particles_that_are_deposited_in_batches_give_the_same_power(monkeypatch, bins):
    stream = stream_of(clumps(5000, BOX), np.random.default_rng(0).uniform(1, 9, 5000))
    expected = measure_power(stream, BOX, mesh=16, bins=bins)
    monkeypatch.setattr(estimator, "_SMALLEST_BATCH", 1)
    monkeypatch.setattr(particles, "CHUNK", 1900)
    np.testing.assert_allclose(measure_power(stream, BOX, mesh=16, bins=bins).p_raw, expected.p_raw, rtol=1e-5)


def test_crowded_cells_lose_no_mass_to_rounding():
    power = measure_power(np.full((1_000_000, 3), 31.4), BOX, mesh=16, bins="unit")
    assert power.p_raw[0] == pytest.approx(BOX**3, rel=1e-4)  # One point has |delta| = 1.


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"particles": np.array([[1, 2, np.nan]])}, "NaN"),
        ({"particles": np.array([[1, 2, np.inf]])}, "infinite"),
        ({"particles": np.array([[1, 2, 1e308]])}, "1000 boxes away"),
        ({"particles": np.zeros((0, 3))}, "no particles"),
        ({"particles": np.zeros((5, 2))}, r"\(N, 3\)"),
        ({"particles": stream_of(np.ones((2, 3)), np.array([1.0, -1.0]))}, "negative"),
        ({"particles": stream_of(np.ones((2, 3)), np.zeros(2))}, "no mass"),
        ({"box": 0}, "box size"),
        ({"mesh": 4}, "Choose from 8"),
        ({"mesh": 4096}, r"needs 1[23]\d\S* GiB, but 16 GiB are free"),
        ({"bins": "linear"}, "log or unit"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        measure_power(**{"particles": np.ones((2, 3)), "box": BOX, "mesh": 16, "memory": 2**34} | change)


def test_memory_that_runs_out_on_the_way_is_refused_in_one_line():
    def chunks():
        yield np.empty((2**55, 3)), 1.0

    with pytest.raises(InputError, match=r"memory ran out with a 16\^3 mesh. .* smaller mesh"):
        measure_power(ParticleStream(10, chunks), BOX, mesh=16)
