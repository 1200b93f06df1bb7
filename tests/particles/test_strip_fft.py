import numba
import numpy as np
import pytest

from halofit_lab.particles.strip_fft import COLUMNS, mode_of_strip, plan_transform, strip_shape, transform_strip
from halofit_lab.particles.vectors.simd import LANES, store


@numba.njit
def transform(matrix, column, plan, strip, real, imaginary):
    transform_strip(matrix, column, plan, strip)
    for mode in range(len(matrix)):
        left, right = mode_of_strip(strip, plan, mode)
        store(real, (mode, 0), left[0])
        store(real, (mode, LANES), right[0])
        store(imaginary, (mode, 0), left[1])
        store(imaginary, (mode, LANES), right[1])


@pytest.mark.parametrize("size", [2, 3, 8, 30, 49, 96, 128, 509, 512, 514, 750, 2048])
def test_a_strip_of_any_length_matches_numpy(size):
    matrix = np.random.default_rng(size).standard_normal((size, 3 * COLUMNS + 1), np.float32)
    parts = np.empty((2, size, COLUMNS), np.float32)
    transform(matrix, COLUMNS, plan_transform(size), np.empty(strip_shape(size), np.float32), *parts)
    expected = np.fft.fft(matrix[:, COLUMNS : 2 * COLUMNS].astype(float), axis=0)
    np.testing.assert_allclose((parts[0] + 1j * parts[1]) / 2, expected, atol=5e-6 * size**0.5)  # Single precision.
