"""Periodic, softened gravity of equal masses: mesh plus tree.

The box has side 1, and the potential solves laplacian(phi) = delta. A field is an (N, 4) array of -grad(phi) and phi.
"""

import math

import numba
import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.nbody import force_law
from halofit_lab.nbody.accuracy import LEVELS, Accuracy
from halofit_lab.nbody.buffers import aligned_zeros
from halofit_lab.nbody.cells import fill_cells, new_cells
from halofit_lab.nbody.convolution import SIZES
from halofit_lab.nbody.fixed_point import STEPS_PER_BOX, to_fixed
from halofit_lab.nbody.mesh import MeshForce
from halofit_lab.nbody.tree import build_tree, new_tree
from halofit_lab.nbody.walk import Criteria, new_lists, walk_tree

_MADELUNG = 2.837297  # The potential at a unit mass from its own periodic images.
# Multiples of these fill the unit cube evenly (the R3 sequence).
_SHIFT_STEPS = 1.2207440846057594 ** -np.arange(1.0, 4.0)


class Gravity:
    """Holds every buffer for `count` particles, on as many threads as numba is set to."""

    def __init__(self, count: int, softening: float, accuracy: Accuracy) -> None:
        workers, side = numba.get_num_threads(), count ** (1 / 3)
        self.mesh_size = min(SIZES, key=lambda size: abs(math.log(size / (accuracy.mesh_per_particle * side))))
        self.spline_radius = force_law.SPLINE_RADIUS_PER_SOFTENING * softening / side
        self.cutoff = max(accuracy.cutoff_cells / self.mesh_size, self.spline_radius)
        self._mesh = MeshForce(self.mesh_size, self.cutoff, count, workers)
        per_side = max(1, min(round(side / accuracy.cell_spacings), int(1 / self.cutoff)))
        self.cells = new_cells(count, per_side, self.cutoff, workers)
        self._tree = new_tree(self.cells)
        self._lists = new_lists(workers)
        mass = 1 / (4 * math.pi * count)
        h = self.spline_radius / self.cutoff
        criteria = (
            h,
            accuracy.force_tolerance,
            accuracy.opening_angle,
            (accuracy.soft_core * h) ** 2,
            mass / self.cutoff**2,
            mass / self.cutoff,
        )
        self._criteria = Criteria(*map(np.float32, criteria))
        # The fields include each particle's own potential, and the short-range one has a non-zero mean.
        own_depth = mass * (force_law.SPLINE_CENTRAL_DEPTH / self.spline_radius - _MADELUNG)
        spread = force_law.CLOUD_MEAN_SQUARE_RADIUS - force_law.SPLINE_MEAN_SQUARE_RADIUS * h**2
        self.potential_offset = own_depth + spread * self.cutoff**2 / 6

    def long_range(self, positions: IntArray, step: int, field: Float32Array) -> None:
        """The mesh moves with each step, so that its errors average out instead of growing with a lattice."""
        shift = (0.5 + step * _SHIFT_STEPS) % 1 * STEPS_PER_BOX / self.mesh_size
        self._mesh.compute(positions, shift.astype(np.int64), field)

    def plant_tree(self, positions: IntArray, levels: IntArray, active_level: int) -> None:
        """Build the parts of the tree that particles at `active_level` or deeper can feel."""
        fill_cells(self.cells, positions, levels, active_level)
        build_tree(self.cells, self._tree)

    def short_range(self, levels: IntArray, active_level: int, strengths: Float32Array, field: Float32Array) -> int:
        """Set the field of the active particles from the planted tree, and return their number.

        Errors are kept small against `strengths`, an estimate of the size of each particle's whole acceleration.
        """
        self._lists.ticket[0] = self._lists.tallies[:, 0] = 0
        walk_tree(self.cells, self._tree, self._lists, levels, active_level, strengths, self._criteria, field)
        return int(self._lists.tallies[:, 0].sum())

    def first_fields(self, positions: IntArray, long: Float32Array, short: Float32Array) -> None:
        """Fill two fields of zeros, with no earlier step to estimate the accelerations from."""
        levels = np.zeros(len(positions), np.uint8)
        self.long_range(positions, 0, long)
        self.plant_tree(positions, levels, 0)
        self.short_range(levels, 0, np.sqrt(sum(long[:, axis] ** 2 for axis in range(3))), short)


def accelerations(
    positions: NDArray[np.floating], softening: float = 0.064, accuracy: Accuracy = LEVELS["default"]
) -> Float32Array:
    """-grad(phi) at (N, 3) positions in box units. `softening` is in units of the particle spacing."""
    long, short = aligned_zeros((2, len(positions), 4))
    Gravity(len(positions), softening, accuracy).first_fields(to_fixed(positions, 1.0), long, short)
    return long[:, :3] + short[:, :3]
