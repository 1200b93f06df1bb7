"""The points that a tree is built from: the active particles, and the others within their reach.

Active particles mark a fine grid around themselves. Only the home cells that could have sent a particle there are
read, so a substep costs in proportion to its active particles and their neighbours, and not to the whole box.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.nbody.cells import Bins, cell_of, lay_out, new_bins, share_of, wrapped
from halofit_lab.particles.nbody.records import (
    BLOCK,
    POSITION,
    STEPS_PER_BOX,
    Levels,
    Records,
    active_bits,
    coordinates,
    drift_after,
    fraction_along,
    level_of,
    position_after,
)
from halofit_lab.particles.vectors.compiler import inlined, task
from halofit_lab.particles.vectors.simd import MOST_LANES, load_quad, lowest_bit, prefetch, rough_cell, store
from halofit_lab.particles.vectors.team import Team, next_task

PARTICLE = 3  # The row of `Points.rows` that holds particle numbers, as the bits of int32.
ACTIVE = 2**30  # Added to the number of an active particle.
_MOST_MARKS_PER_SIDE = 1600  # Their number must fit 32 bits.
_ROUGHNESS = 2**14  # In fixed point: what `rough_cell` may lose, for two particles.


class Points(NamedTuple):
    bins: Bins  # MOST_LANES spare slots follow each cell's points, so that whole vectors can be stored.
    width: np.float32  # Of a cell, in the whole force's cut-off, the unit of every length here. It is at least 1.
    rows: Float32Array  # (4, slots): x, y, z from the cell's corner, and PARTICLE.
    particle: IntArray  # That last row, as integers.


class _Marks(NamedTuple):
    """An entry counts as marked if it is `stamp`, so nothing need be cleared between substeps."""

    grid: NDArray[np.uint8]  # (size, size, size), of cells at least a cut-off wide.
    flat: NDArray[np.uint8]  # A view of it.
    centres: NDArray[np.uint8]  # The same, marked where all around is marked already.
    homes: NDArray[np.uint8]
    stamp: int
    home_reach: int  # In fixed point: the marks' reach, plus the farthest that any particle is from home.


def points_shape(count: int, per_side: int) -> tuple[int, int]:
    # Rows are spread over the 4096-byte page: at nearly equal offsets their loads and stores stall each other.
    return 4, ((count + per_side**3 * MOST_LANES) // 1024 + 1) * 1024 + 384


def new_points(homes: Bins, cutoff: float, rows: Float32Array) -> Points:
    """`cutoff` is in box units, and `rows` is storage of `points_shape`."""
    width = np.float32(1 / (homes.per_side * cutoff))
    return Points(new_bins(homes.per_side, len(homes.cursors)), width, rows, rows[PARTICLE].view(np.int32))


def gather_all(records: Records, homes: Bins, points: Points, team: Team) -> None:
    """Make every particle an active point. None may have moved since they were sorted."""
    points.bins.population[:] = np.diff(homes.start)
    points.bins.start[:] = homes.start + MOST_LANES * np.arange(len(homes.start))
    team.run(_place_all, records, homes, points)


class Neighbourhood:
    def __init__(self, homes: Bins, points: Points, cutoff: float, team: Team) -> None:
        """`cutoff`, in box units, is how far the neighbours lie."""
        side, self._homes, self.points, self._team = homes.per_side, homes, points, team
        size = min(int(1 / cutoff), _MOST_MARKS_PER_SIDE)
        grid, centres = np.zeros((2, size, size, size), np.uint8)
        self._marks = _Marks(grid, grid.ravel(), centres.ravel(), np.zeros(side**3, np.uint8), 0, 0)

    def gather_near(
        self,
        records: Records,
        levels: Levels,
        deepest: IntArray,
        level: int,
        lapse: np.float32,
        speed: float,
        found: Records,
    ) -> None:
        """Gather the particles of `level` or deeper, and their neighbours, where they are after `lapse`.

        `deepest` is the deepest level in each home cell. No component of a momentum has passed `speed` in this long
        step. `found` is scratch space of four words per particle.
        """
        marks, team = self._marks, self._team
        if marks.stamp == 255:
            marks.grid[:] = marks.centres[:] = marks.homes[:] = 0
        reach = 2 / len(marks.grid) * STEPS_PER_BOX + 1.001 * speed * float(lapse) + _ROUGHNESS
        self._marks = marks = marks._replace(
            stamp=marks.stamp % 255 + 1, home_reach=math.ceil(min(reach, STEPS_PER_BOX / 2))
        )
        team.run(_mark, records, levels, self._homes, deepest, level, lapse, marks)
        ends = team.run(_find, records, self._homes, level, lapse, marks, found, self.points.bins)
        lay_out(self.points.bins, MOST_LANES, team)
        team.run(_place_found, found, np.array(ends), self.points)


@inlined
def _place(points: Points, slot: np.uint64, words: Records, row: np.uint64, particle: int) -> None:
    for axis in range(3):
        points.rows[axis, slot] = fraction_along(words[row, POSITION + axis], points.bins.per_side) * points.width
    points.particle[slot] = particle


@task
def _place_all(worker: int, tickets: IntArray, records: Records, homes: Bins, points: Points) -> None:
    for i in range(*share_of(len(records), worker, len(homes.cursors))):
        cell = cell_of(records[i, POSITION], records[i, POSITION + 1], records[i, POSITION + 2], homes.per_side)
        _place(points, i + cell * np.uint64(MOST_LANES), records, i, np.int64(i) + ACTIVE)


@inlined
def _mark_around(marks: _Marks, x: int, y: int, z: int) -> None:
    grid, size, stamp = marks.grid, len(marks.grid), np.uint8(marks.stamp)
    before, after = np.uint64(wrapped(z - 1, size)), np.uint64(wrapped(z + 1, size))
    for i in range(-1, 2):
        for j in range(-1, 2):
            line = grid[np.uint64(wrapped(x + i, size)), np.uint64(wrapped(y + j, size))]
            line[before] = line[np.uint64(z)] = line[after] = stamp


@inlined
def _homes_around(position: np.uint32, reach: int, side: int) -> tuple[np.int64, np.int64]:
    return (np.int64(position) - reach) * side >> 32, ((np.int64(position) + reach) * side >> 32) + 1


@inlined
def _mark_near(marks: _Marks, centre: np.uint64, x: np.uint32, y: np.uint32, z: np.uint32, side: int) -> None:
    """Mark the space within reach of a particle, and the homes that could have sent others there."""
    size = np.uint32(len(marks.grid))
    line = np.uint32(centre) // size
    i, j, k = np.int64(line // size), np.int64(line % size), np.int64(np.uint32(centre) % size)
    _mark_around(marks, i, j, k)
    for a in range(*_homes_around(x, marks.home_reach, side)):
        for b in range(*_homes_around(y, marks.home_reach, side)):
            for c in range(*_homes_around(z, marks.home_reach, side)):
                home = (wrapped(a, side) * side + wrapped(b, side)) * side + wrapped(c, side)
                marks.homes[np.uint64(home)] = marks.stamp


@inlined
def _mark_cell_of(records: Records, particle: np.uint64, lapse: np.float32, marks: _Marks) -> np.uint64:
    steps = drift_after(records, particle, lapse)
    return rough_cell(load_quad(records, (particle, POSITION)), steps, len(marks.grid))


@task
def _mark(
    worker: int,
    tickets: IntArray,
    records: Records,
    levels: Levels,
    homes: Bins,
    deepest: IntArray,
    level: int,
    lapse: np.float32,
    marks: _Marks,
) -> None:
    while True:
        pencil = next_task(worker, tickets, homes.per_side**2)
        if pencil < 0:
            break
        for cell in range(pencil * homes.per_side, (pencil + 1) * homes.per_side):
            first, end = np.uint64(homes.start[cell]), np.uint64(homes.start[cell + (deepest[cell] >= level)])
            for block in range(first, end, np.uint64(BLOCK)):
                bits = active_bits(levels, block, end, level)
                while bits:
                    particle, bits = block + lowest_bit(bits), bits & (bits - np.uint64(1))
                    centre = _mark_cell_of(records, particle, lapse, marks)
                    if marks.centres[centre] != marks.stamp:
                        marks.centres[centre] = marks.stamp
                        x, y, z = coordinates(position_after(records, particle, lapse))
                        _mark_near(marks, centre, x, y, z, homes.per_side)


@inlined
def _marked_in(homes: Bins, marks: _Marks, cell: int) -> int:
    """From the starts, which a checkpoint holds, unlike the populations."""
    return (homes.start[cell + 1] - homes.start[cell]) * (marks.homes[cell] == marks.stamp)


@inlined
def _share_of_marked(homes: Bins, marks: _Marks, worker: int) -> tuple[int, int]:
    """A range of home cells, chosen so that each worker has about as many particles in marked ones."""
    whole = before = first = end = 0
    for cell in range(len(marks.homes)):
        whole += _marked_in(homes, marks, cell)
    least, most = share_of(whole, worker, len(homes.cursors))
    for cell in range(len(marks.homes)):
        first, end = first + int(before < np.int64(least)), end + int(before < np.int64(most))
        before += _marked_in(homes, marks, cell)
    return first, end


@inlined
def _marked_bits(records: Records, first: np.uint64, end: np.uint64, lapse: np.float32, marks: _Marks) -> np.uint64:
    """A bit for each of up to BLOCK particles from `first`, set if it is in marked space."""
    bits, particle = np.uint64(0), min(end, first + np.uint64(BLOCK))
    while particle > first:
        particle -= np.uint64(1)
        prefetch(records, (particle + np.uint64(2 * BLOCK), 0))
        bits += bits + np.uint64(marks.flat[_mark_cell_of(records, particle, lapse, marks)] == marks.stamp)
    return bits


@task
def _find(
    worker: int,
    tickets: IntArray,
    records: Records,
    homes: Bins,
    level: int,
    lapse: np.float32,
    marks: _Marks,
    found: Records,
    bins: Bins,
) -> tuple[np.uint64, np.uint64]:
    """List the marked particles of a worker's share in its rows of `found`, count them by cell, and return the rows."""
    counts, side = bins.cursors[worker], bins.per_side
    for cell in range(len(counts)):
        counts[cell] = 0
    first, end = _share_of_marked(homes, marks, worker)
    listed = begin = np.uint64(homes.start[first])
    for cell in range(first, end):
        if marks.homes[cell] != marks.stamp:
            continue
        stop = np.uint64(homes.start[cell + 1])
        for block in range(np.uint64(homes.start[cell]), stop, np.uint64(BLOCK)):
            bits = _marked_bits(records, block, stop, lapse, marks)
            while bits:
                i = block + lowest_bit(bits)
                position = position_after(records, i, lapse)
                store(found, (listed, POSITION), position)
                found[listed, PARTICLE] = np.int64(i) + ACTIVE * (level_of(records, i) >= level)
                x, y, z = coordinates(position)
                counts[cell_of(x, y, z, side)] += 1
                listed, bits = listed + np.uint64(1), bits & (bits - np.uint64(1))
    return begin, listed


@task
def _place_found(worker: int, tickets: IntArray, found: Records, ranges: IntArray, points: Points) -> None:
    cursors, side = points.bins.cursors[worker], points.bins.per_side
    for row in range(np.uint64(ranges[worker, 0]), np.uint64(ranges[worker, 1])):
        cell = cell_of(found[row, POSITION], found[row, POSITION + 1], found[row, POSITION + 2], side)
        slot = cursors[cell]
        cursors[cell] = slot + 1
        _place(points, np.uint64(slot), found, row, found[row, PARTICLE])
