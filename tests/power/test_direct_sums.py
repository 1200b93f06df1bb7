import itertools

import numpy as np
import pytest

from halofit_lab.power.direct import direct_power
from halofit_lab.power.probes import axis_modes, slab_counts
from support.exact_power import clumps, fourier_power

BOX = 100.0


def test_direct_power_matches_plain_numpy():
    positions = clumps(1500, BOX) - 30
    modes = np.array(list(itertools.product([0, 2, 7, 2031], repeat=3)))
    signs = np.array(list(itertools.product([1, -1], repeat=3)))
    expected = [fourier_power(positions, BOX, mode * signs).mean() for mode in modes]
    np.testing.assert_allclose(direct_power(positions, BOX, modes), expected, rtol=1e-9)


def test_axis_modes_match_plain_numpy_with_the_same_bits_on_any_threads():
    positions = clumps(140_000, BOX).astype(np.float32)
    expected = [np.exp(-2j * np.pi * harmonic / BOX * positions.astype(float)).mean(axis=0) for harmonic in (1, 2)]
    one, three = (axis_modes(positions, BOX, threads) for threads in (1, 3))
    np.testing.assert_allclose(one, expected, atol=1e-11)
    assert one.tobytes() == three.tobytes()


@pytest.mark.parametrize("threads", [1, 2])
def test_the_slab_is_a_histogram_of_the_nearest_tenth_of_the_box(threads):
    positions = np.random.default_rng(0).random((140_000, 3), np.float32) * 100
    positions[:2] = [[0, 25, 0], [100, np.nextafter(np.float32(100), 0), 9.99]]
    inside = positions[positions[:, 2] < 10].astype(float)
    expected = np.histogram2d(inside[:, 0], inside[:, 1], 16, [(0, BOX)] * 2)[0]
    np.testing.assert_array_equal(slab_counts(positions, BOX, 16, threads), expected)
