"""The grid load."""

import numpy as np

from halofit_lab.arrays import Float32Array


def grid_load(side: int) -> Float32Array:
    """A cubic lattice of side^3 points in the unit box, with one at the origin and z varying fastest."""
    positions = np.indices((side,) * 3, dtype=np.float32).reshape(3, -1).T
    return np.ascontiguousarray(positions / np.float32(side))
