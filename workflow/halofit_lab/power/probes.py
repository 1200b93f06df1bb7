"""Small summaries of a snapshot that stand in for it once the particles are gone."""

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import IntArray
from halofit_lab.particles.tasks import run_tasks, slices
from halofit_lab.power.direct import fourier_sums

HARMONICS = (1, 2)
SLAB_THICKNESS = 0.1  # Of the box.


def axis_modes(positions: NDArray[np.floating], box: float, threads: int = 1) -> NDArray[np.complex128]:
    """delta_k = mean of exp(-i k.x) at the first harmonics along x, y and z, shaped (harmonic, axis).

    These are direct sums, so they show whether particles moved without relying on the power estimator.
    """
    modes = np.multiply.outer(HARMONICS, np.eye(3, dtype=np.int64))
    sums = fourier_sums(positions, box, modes.reshape(-1, 3), threads).reshape(*modes.shape[:2], 8)
    return sums[:, :, 0] - 1j * sums[:, :, 1:].sum(axis=2)  # Along an axis, only one of the sums with a sine is not 0.


def slab_counts(positions: NDArray[np.floating], box: float, pixels: int, threads: int = 1) -> NDArray[np.uint32]:
    """Particles per pixel, indexed [x, y], in the slab next to z = 0."""

    def pixels_in_slab(part: slice) -> IntArray:
        inside = positions[part][positions[part, 2] < SLAB_THICKNESS * box]
        x, y = (inside[:, :2].astype(float) * pixels / box).astype(np.int64).T
        return np.ravel_multi_index((x, y), (pixels, pixels), mode="clip")

    found = np.concatenate(run_tasks(pixels_in_slab, slices(len(positions)), threads))
    return np.bincount(found, minlength=pixels**2).reshape(pixels, pixels).astype(np.uint32)
