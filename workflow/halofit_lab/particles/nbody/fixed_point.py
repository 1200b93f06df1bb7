"""Positions as 32-bit fractions of the box, which wrap exactly and are equally precise everywhere."""

import numpy as np
from numpy.typing import NDArray

from halofit_lab.particles.nbody.compiler import inlined

STEPS_PER_BOX = 2.0**32


def to_fixed(positions: NDArray[np.floating], box: float) -> NDArray[np.uint32]:
    fixed = np.empty(positions.shape, np.uint32)
    for axis in range(3):  # One axis at a time keeps the temporaries small.
        fraction = np.mod(positions[:, axis].astype(np.float64) / box, 1.0)
        fixed[:, axis] = np.rint(fraction * STEPS_PER_BOX).astype(np.int64)
    return fixed


@inlined
def locate(position: int, cells: int) -> tuple[np.int64, np.float32]:
    """The cell that holds a coordinate, of `cells` across the box, and the fraction of the way through it."""
    scaled = (np.int64(position) & 0xFFFFFFFF) * cells
    return scaled >> 32, np.float32(scaled & 0xFFFFFFFF) * np.float32(1 / STEPS_PER_BOX)
