"""Periodic, softened gravity of equal masses: mesh plus tree.

The box has side 1, the potential solves laplacian(phi) = delta, and the acceleration is -grad(phi). Beside the
short-range acceleration comes the tide: the sum of force over distance, which is near the square of the local orbital
frequency.
"""

import math
from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import Float32Array
from halofit_lab.particles.nbody.accuracy import Accuracy
from halofit_lab.particles.nbody.cells import new_bins, sort_into_cells
from halofit_lab.particles.nbody.convolution import SIZES, mesh_shape
from halofit_lab.particles.nbody.force_law import (
    CLOUD_MEAN_SQUARE_RADIUS,
    SPLINE_CENTRAL_POTENTIAL,
    SPLINE_MEAN_SQUARE_RADIUS,
    central_force,
    reach_for,
)
from halofit_lab.particles.nbody.mesh import LEAST_MESH_CELLS_PER_CELL, MeshForce
from halofit_lab.particles.nbody.motion import Particles
from halofit_lab.particles.nbody.neighbourhood import Neighbourhood, gather_all, new_points, points_shape
from halofit_lab.particles.nbody.pairs import Law
from halofit_lab.particles.nbody.records import (
    BLOCK,
    STEPS_PER_BOX,
    Records,
    in_fixed_steps,
)
from halofit_lab.particles.nbody.tree import Tree, TreeBuilder, nodes_shape
from halofit_lab.particles.nbody.walk import Criteria, Walker, Work
from halofit_lab.particles.softening import SPLINE_RADIUS_PER_SOFTENING
from halofit_lab.particles.vectors.buffers import overlay
from halofit_lab.particles.vectors.team import Team

_MESH_CELLS_PER_SPACING = 2
_SPACINGS_PER_CELL = 6
_INNER_SHARE = 1 / 3  # Of the cut-off: the range of the inner force.
_SOFT_CORE = 0.5  # Of the spline radius: the field of a closer node is no rougher than at this distance.
_MADELUNG = 2.837297  # The potential at a unit mass from its own periodic images.
# Multiples of these fill the unit cube evenly (the R3 sequence).
_SHIFT_STEPS = 1.2207440846057594 ** -np.arange(1.0, 4.0)


class _Range(NamedTuple):
    """A short-range force: the softened point mass, less a cloud of some radius."""

    neighbourhood: Neighbourhood
    criteria: Criteria


class Gravity:
    """Holds the particles and every buffer. `softening` is in units of the particle spacing."""

    def __init__(
        self, records: Records, softening: float, accuracy: Accuracy, team: Team, *, early: bool = False
    ) -> None:
        count, side = len(records), len(records) ** (1 / 3)
        self.mesh_size = min(SIZES, key=lambda size: abs(math.log(size / (_MESH_CELLS_PER_SPACING * side))))
        self.spline_radius = SPLINE_RADIUS_PER_SOFTENING * softening / side
        self.pairs = 0  # Short-range interactions so far.
        self._accuracy, self._team = accuracy, team
        narrowest = max(
            max(accuracy.early_cutoff_cells, LEAST_MESH_CELLS_PER_CELL) / self.mesh_size, self.spline_radius
        )
        per_side = max(1, 2 * min(round(side / _SPACINGS_PER_CELL / 2), int(1 / narrowest) // 2))
        self._homes = new_bins(per_side, team.size)

        # Sorting, the mesh, the tree and a snapshot come one after another, so they share their memory.
        rows = points_shape(count, per_side)
        (self._sorted,), (mesh,), (short, self._rows, nodes), (_, self._spare) = overlay(
            [records.shape],
            [mesh_shape(self.mesh_size)],
            [(count, 4), rows, nodes_shape(rows[1], per_side**3)],
            [(count, 4), (2, count, 3)],
        )
        long = np.zeros((count + 1, 3), np.float32)[:count]
        self.particles = Particles(records, long, short, self._homes.start, np.zeros(per_side**3, np.uint8))
        self.levels = np.zeros(count + BLOCK, np.uint8)
        self._mesh, self._builder, self._walker = (
            MeshForce(mesh, count, team),
            TreeBuilder(nodes, rows[1], team),
            Walker(team),
        )
        self.set_split(early=early)

    def set_split(self, *, early: bool) -> None:
        """Choose the range of the tree force.

        While particles are still near their load, the mesh's errors repeat from particle to particle and grow with
        the field. A longer range removes them.
        """
        accuracy = self._accuracy
        matched = self.mesh_size**3 == _MESH_CELLS_PER_SPACING**3 * len(self.particles.records)
        early_cells = accuracy.matched_cutoff_cells if matched else accuracy.early_cutoff_cells
        cells = early_cells if early else accuracy.cutoff_cells
        self.cutoff = max(cells / self.mesh_size, self.spline_radius)
        self._mesh.set_cutoff(self.cutoff)
        self._mass = mass = 1 / (4 * math.pi * len(self.particles.records))
        reach = 1 if early else reach_for(accuracy.negligible_share)
        self._points = new_points(self._homes, self.cutoff, self._rows)
        self._tree: Tree | None = None  # Of the last force.
        self.whole = self._range(self.cutoff, reach)
        self.inner = self._range(max(_INNER_SHARE * self.cutoff, self.spline_radius), reach)
        h = self.spline_radius / self.cutoff
        # The sums include each particle's own potential, and the short-range one has a non-zero mean.
        own_potential = mass * (SPLINE_CENTRAL_POTENTIAL / self.spline_radius - _MADELUNG)
        spread = CLOUD_MEAN_SQUARE_RADIUS - SPLINE_MEAN_SQUARE_RADIUS * h**2
        self._potential_offset = own_potential + spread * self.cutoff**2 / 6

    def _range(self, cutoff: float, reach: float) -> _Range:
        h, scale = self.spline_radius / self.cutoff, self.cutoff / cutoff
        criteria = Criteria(
            law=Law(np.float32(h), np.float32(max(reach / scale, h)), np.float32(scale)),
            tolerance=np.float32(self._accuracy.force_tolerance * self.cutoff**2 / self._mass),
            angle2=np.float32(self._accuracy.opening_angle**2),
            soft_core2=np.float32((_SOFT_CORE * h) ** 2),
            force_unit=np.float32(self._mass / cutoff**2),
            tide_unit=np.float32(self._mass / cutoff**3),
            own_tide=np.float32(central_force(h * scale)),
        )
        return _Range(Neighbourhood(self._homes, self._points, cutoff, self._team), criteria)

    def lend_spare(self) -> Float32Array:
        """Two arrays of (N, 3), which are free until the next force."""
        self._tree = None
        return self._spare

    def accelerate_all(self, lapse: float = 0.0, step: int = 0, *, with_potential: bool = False) -> float | None:
        """Drift the particles by `lapse`, sort them and set both accelerations. Returns their mean potential, if asked.

        The mesh moves with each `step`, so that its errors average out instead of growing with a lattice. The tree's
        errors are kept small against each particle's last acceleration or, at step 0, against the mesh's.
        """
        records, count = self.particles.records, len(self.particles.records)
        sort_into_cells(records, in_fixed_steps(lapse), self._homes, self._sorted.view(np.uint32), self._team)
        shift = ((0.5 + step * _SHIFT_STEPS) % 1 * STEPS_PER_BOX / self.mesh_size).astype(np.int64)
        long_potential = self._mesh.compute(records, self._homes, shift, self.particles.long, first=step == 0)
        self._tree = self._tree_of_all()
        short_potential = -self._mass / self.cutoff * self._walk(self.whole, 0, with_potential).potential / count
        return long_potential + short_potential + self._potential_offset if with_potential else None

    def accelerate_active(self, lapse: float, level: int, speed: float, *, inner: bool = False) -> int:
        """Set the short-range acceleration at `level` and deeper, `lapse` into the long step. Returns for how many.

        No component of a momentum has passed `speed` in this long step. The `inner` force has a shorter range.
        """
        records, _, short, _, deepest = self.particles
        force, scratch = self.inner if inner else self.whole, short.view(np.uint32)
        force.neighbourhood.gather_near(records, self.levels, deepest, level, in_fixed_steps(lapse), speed, scratch)
        self._tree = self._builder.build(self._points)
        return self._walk(force).targets

    def accelerate_again_inner(self, level: int) -> int:
        """Replace the last whole force by its inner part, at `level` and deeper. Returns for how many."""
        return self._walk(self.inner, level).targets

    def _tree_of_all(self) -> Tree:
        gather_all(self.particles.records, self._homes, self._points, self._team)
        return self._builder.build(self._points)

    def _walk(self, force: _Range, level: int = 0, with_potential: bool = False) -> Work:
        tree = self._tree or self._tree_of_all()  # A snapshot or a restart loses it, between long steps.
        records, _, short, _, _ = self.particles
        work = self._walker.walk(
            self._points, tree, records, self.levels, level, force.criteria, short, with_potential=with_potential
        )
        self.pairs += work.pairs
        return work
