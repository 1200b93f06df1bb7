"""The grid load."""

import numpy as np

from halofit_lab.arrays import Float32Array
from halofit_lab.particles.tasks import plane_slices, run_tasks


def grid_load(side: int, threads: int = 1) -> Float32Array:
    """A cubic lattice of side^3 points in the unit box, with one at the origin and z varying fastest."""
    steps = np.arange(side, dtype=np.float32) / np.float32(side)
    positions = np.empty((side, side, side, 3), np.float32)

    def fill(planes: slice) -> None:
        for axis, values in enumerate(np.ix_(steps[planes], steps, steps)):
            positions[planes, :, :, axis] = values

    run_tasks(fill, plane_slices(side, side**2), threads)
    return positions.reshape(-1, 3)
