"""Sorts particles into a coarse grid of cells, leaving out the cells that no active particle can feel."""

from typing import NamedTuple

import numpy as np
from numba import prange

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.nbody.buffers import aligned_zeros
from halofit_lab.particles.nbody.compiler import inlined, kernel, threaded
from halofit_lab.particles.nbody.fixed_point import locate
from halofit_lab.particles.nbody.simd import LANES

PARTICLE = 3  # The row of `Cells.points` that holds particle numbers, as the bits of int32.


class Cells(NamedTuple):
    per_side: int
    width: float  # In cut-off radii, the unit of every length here.
    points: Float32Array  # (4, slots): x, y, z from the cell's corner, and PARTICLE.
    spare_points: Float32Array
    particle: IntArray  # (slots,): that last row, as integers.
    start: IntArray  # The first slot of each cell. LANES spare slots follow it, so whole vectors can be stored.
    population: IntArray  # Zero for a cell that is left out.
    cell_of: IntArray  # By particle.
    reach: IntArray  # (workers, cells): for each, a bit per cell around it that its active particles can feel.
    cursors: IntArray  # (workers, cells).


def new_cells(count: int, per_side: int, workers: int) -> Cells:
    """The caller sets `width`, which must be at least 1."""
    cells = per_side**3
    # Rows are spread over the 4096-byte page: at nearly equal offsets their loads and stores stall each other.
    rows = aligned_zeros((8, ((count + cells * LANES) // 1024 + 1) * 1024 + 384))
    points = rows[:4]
    return Cells(
        per_side=per_side,
        width=1.0,
        points=points,
        spare_points=rows[4:],
        particle=points[PARTICLE].view(np.int32),
        start=np.zeros(cells, np.int64),
        population=np.zeros(cells, np.int64),
        cell_of=np.zeros(count, np.int32),
        reach=aligned_zeros((workers, cells + LANES), np.int32),
        cursors=aligned_zeros((workers, cells + LANES), np.int32),
    )


@inlined
def cell_at(x: int, y: int, z: int, side: int) -> int:
    """The number of a cell, whose coordinates may lie one beyond the box."""
    x += side * ((x < 0) - (x >= side))
    y += side * ((y < 0) - (y >= side))
    z += side * ((z < 0) - (z >= side))
    return (x * side + y) * side + z


@kernel
def _count(
    cells: Cells, positions: IntArray, levels: IntArray, active_level: int, worker: int, first: int, end: int
) -> None:
    side, counts, reach = cells.per_side, cells.cursors[worker], cells.reach[worker]
    for cell in range(len(counts)):
        counts[cell] = reach[cell] = 0
    low, high = np.float32(1 / cells.width), np.float32(1 - 1 / cells.width)
    for particle in range(first, end):
        x, tx = locate(positions[particle, 0], side)
        y, ty = locate(positions[particle, 1], side)
        z, tz = locate(positions[particle, 2], side)
        cell = (x * side + y) * side + z
        cells.cell_of[particle] = cell
        counts[cell] += 1
        if levels[particle] >= active_level:
            # Bit 9i + 3j + k stands for the cell at offset (i, j, k) - 1.
            along_x = (tx < low) + 2**9 + (tx > high) * 2**18
            along_y = (ty < low) + 2**3 + (ty > high) * 2**6
            reach[cell] |= along_x * along_y * ((tz < low) + 2 + (tz > high) * 4)


@kernel
def _lay_out(cells: Cells) -> None:
    """Give slots to the cells within reach, and turn each worker's counts into its first slots, or -1."""
    side, workers = cells.per_side, len(cells.cursors)
    for cell in range(side**3):
        cells.population[cell] = 0
    for cell in range(side**3):
        reach = 0
        for worker in range(workers):
            reach |= cells.reach[worker, cell]
        if reach:
            x, y, z = cell // side**2, cell // side % side, cell % side
            for bit in range(27):
                if reach >> bit & 1:
                    cells.population[cell_at(x + bit // 9 - 1, y + bit // 3 % 3 - 1, z + bit % 3 - 1, side)] = 1
    slot = 0
    for cell in range(side**3):
        cells.start[cell] = slot
        for worker in range(workers):
            counted = cells.cursors[worker, cell]
            cells.cursors[worker, cell] = slot if cells.population[cell] else -1
            slot += counted * cells.population[cell]
        cells.population[cell] = slot - cells.start[cell]
        slot += LANES


@kernel
def _place(cells: Cells, positions: IntArray, worker: int, first: int, end: int) -> None:
    cursors, width = cells.cursors[worker], np.float32(cells.width)
    for particle in range(first, end):
        cell = cells.cell_of[particle]
        slot = cursors[cell]
        if slot >= 0:
            cursors[cell] = slot + 1
            for axis in range(3):
                cells.points[axis, slot] = locate(positions[particle, axis], cells.per_side)[1] * width
            cells.particle[slot] = particle


@threaded
def fill_cells(cells: Cells, positions: IntArray, levels: IntArray, active_level: int) -> None:
    """A stable counting sort, so the order within a cell does not depend on the number of workers."""
    count, workers = len(positions), len(cells.cursors)
    for phase in range(2):
        for share in prange(workers):
            worker = np.int64(share)
            first, end = worker * count // workers, (worker + 1) * count // workers
            if phase == 0:
                _count(cells, positions, levels, active_level, worker, first, end)
            else:
                _place(cells, positions, worker, first, end)
        if phase == 0:
            _lay_out(cells)
