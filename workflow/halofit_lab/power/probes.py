"""Small summaries of a snapshot that stand in for it once the particles are gone."""

import numpy as np
from numpy.typing import NDArray

from halofit_lab.power.particles import chunk_slices

HARMONICS = (1, 2)
SLAB_THICKNESS = 0.1  # Of the box.


def axis_modes(positions: NDArray[np.floating], box: float) -> NDArray[np.complex128]:
    """delta_k at the first harmonics along x, y and z, shaped (harmonic, axis).

    These are direct sums, so they show whether particles moved without relying on the power estimator.
    """
    total = np.zeros((len(HARMONICS), 3), np.complex128)
    for part in chunk_slices(len(positions)):
        waves = np.exp(-2j * np.pi / box * positions[part].astype(float))
        total += [(waves**harmonic).sum(axis=0) for harmonic in HARMONICS]
    total /= len(positions)
    return total


def slab_counts(positions: NDArray[np.floating], box: float, pixels: int) -> NDArray[np.uint32]:
    """Particles per pixel, indexed [x, y], in the slab next to z = 0."""
    inside = positions[positions[:, 2] < SLAB_THICKNESS * box]
    counts, _, _ = np.histogram2d(inside[:, 0], inside[:, 1], pixels, [(0, box)] * 2)
    return counts.astype(np.uint32)
