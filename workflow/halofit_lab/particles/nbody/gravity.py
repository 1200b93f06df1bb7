"""Periodic, softened gravity of equal masses: mesh plus tree.

The box has side 1, and the potential solves laplacian(phi) = delta. The long-range field is an (N, 4) array of
-grad(phi) and phi. In the short-range field the last column is instead the tide: the sum of force over distance, which
is near the square of the local orbital frequency. Its potential is kept apart, as `depths`.
"""

import math

import numba
import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.nbody import force_law
from halofit_lab.particles.nbody.accuracy import LEVELS, Accuracy
from halofit_lab.particles.nbody.buffers import aligned_zeros
from halofit_lab.particles.nbody.cells import fill_cells, new_cells
from halofit_lab.particles.nbody.convolution import SIZES
from halofit_lab.particles.nbody.fixed_point import STEPS_PER_BOX, to_fixed
from halofit_lab.particles.nbody.mesh import MeshForce
from halofit_lab.particles.nbody.tree import build_tree, new_tree
from halofit_lab.particles.nbody.walk import Criteria, new_lists, walk_tree

_MESH_CELLS_PER_SPACING = 2
_SPACINGS_PER_CELL = 6
_SOFT_CORE = 0.5  # Of the spline radius: the field of a closer node is no rougher than at this distance.
_MADELUNG = 2.837297  # The potential at a unit mass from its own periodic images.
# Multiples of these fill the unit cube evenly (the R3 sequence).
_SHIFT_STEPS = 1.2207440846057594 ** -np.arange(1.0, 4.0)


class Gravity:
    """Holds every buffer for `count` particles, on as many threads as numba is set to."""

    def __init__(self, count: int, softening: float, accuracy: Accuracy, early: bool = False) -> None:
        workers, side = numba.get_num_threads(), count ** (1 / 3)
        self.mesh_size = min(SIZES, key=lambda size: abs(math.log(size / (_MESH_CELLS_PER_SPACING * side))))
        self.spline_radius = force_law.SPLINE_RADIUS_PER_SOFTENING * softening / side
        self._count, self._accuracy = count, accuracy
        self._mesh = MeshForce(self.mesh_size, count, workers)
        longest = max(accuracy.early_cutoff_cells / self.mesh_size, self.spline_radius)
        self.cells = new_cells(count, max(1, min(round(side / _SPACINGS_PER_CELL), int(1 / longest))), workers)
        self._tree = new_tree(self.cells)
        self._lists = new_lists(workers)
        self.set_split(early)

    def set_split(self, early: bool) -> None:
        """Choose the range of the tree force.

        While particles are still near their load, the mesh's errors repeat from particle to particle and grow with
        the field. A longer range removes them, and costs little because those steps are few.
        """
        count, accuracy = self._count, self._accuracy
        cells = accuracy.early_cutoff_cells if early else accuracy.cutoff_cells
        self.cutoff = max(cells / self.mesh_size, self.spline_radius)
        self._mesh.set_cutoff(self.cutoff)
        self.cells = self.cells._replace(width=1 / (self.cells.per_side * self.cutoff))
        mass = 1 / (4 * math.pi * count)
        h = self.spline_radius / self.cutoff
        self._criteria = Criteria(
            spline_radius=np.float32(h),
            tolerance=np.float32(accuracy.force_tolerance),
            angle2=np.float32(accuracy.opening_angle**2),
            soft_core2=np.float32((_SOFT_CORE * h) ** 2),
            depth_unit=np.float32(mass / self.cutoff),
            force_unit=np.float32(mass / self.cutoff**2),
            tide_unit=np.float32(mass / self.cutoff**3),
            own_tide=np.float32(force_law.central_pull(h)),
        )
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

    def short_range(
        self, levels: IntArray, active_level: int, strengths: Float32Array, field: Float32Array, depths: Float32Array
    ) -> int:
        """Set the field of the active particles from the planted tree, and return their number.

        Errors are kept small against `strengths`, an estimate of the size of each particle's whole acceleration.
        """
        self._lists.ticket[0] = self._lists.tallies[:, 0] = 0
        walk_tree(self.cells, self._tree, self._lists, levels, active_level, strengths, self._criteria, field, depths)
        return int(self._lists.tallies[:, 0].sum())

    @property
    def pairs(self) -> int:
        """The number of short-range interactions so far."""
        return int(self._lists.tallies[:, 1].sum())

    def first_fields(self, positions: IntArray, long: Float32Array, short: Float32Array, depths: Float32Array) -> None:
        """Fill both fields, with no earlier step to estimate the accelerations from."""
        levels = np.zeros(len(positions), np.uint8)
        self.long_range(positions, 0, long)
        self.plant_tree(positions, levels, 0)
        self.short_range(levels, 0, np.sqrt(sum(long[:, axis] ** 2 for axis in range(3))), short, depths)


def accelerations(
    positions: NDArray[np.floating], softening: float = 0.064, accuracy: Accuracy = LEVELS["default"]
) -> Float32Array:
    """-grad(phi) at (N, 3) positions in box units. `softening` is in units of the particle spacing."""
    long, short = aligned_zeros((2, len(positions), 4))
    Gravity(len(positions), softening, accuracy).first_fields(
        to_fixed(positions, 1.0), long, short, np.zeros(len(positions), np.float32)
    )
    return long[:, :3] + short[:, :3]
