"""Triangular-shaped-cloud (TSC) mass assignment, one plane of the mesh at a time.

Positions are 32-bit fractions of the box, so that wrapping and folding are integer overflow. Particles are sorted by
their plane along x and then by their row along y, so only four planes are ever being filled, and they stay in the
cache. Every cell is summed in one fixed order, whichever thread fills it.
"""

import operator
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.errors import InputError
from halofit_lab.particles.tasks import PIECE, run_tasks, slices
from halofit_lab.particles.vectors.compiler import inlined, kernel, task
from halofit_lab.particles.vectors.simd import Vector, lane, load_quad, prefetch, quad, store

FixedArray = NDArray[np.uint32]

OPEN_PLANES = 4  # That the particles of one plane touch: three, and one more on an interlaced mesh.
_GHOST_CELLS = 4  # Rows and columns past the end of a plane, which spare the innermost loop from wrapping.
_SPARSE = 32  # Cells per particle in a row, beyond which most of its cache lines are never touched.
_ROWS_AHEAD = 4  # How early a row is fetched into the cache.
_CACHE_LINE = 16  # Cells.
_TURN = 2.0**32
_BITS = np.uint64(32)
_FRACTION = np.uint64(2**32 - 1)
_HALF_CELL = np.uint64(2**31)


class PlaneOrder(NamedTuple):
    """Folded particles, in pieces that are each sorted by plane."""

    particles: FixedArray  # (N, 4): x, y, z and the bits of the single-precision mass.
    starts: IntArray  # (piece, size + 1): where the piece's particles of each plane start.


def open_planes_shape(size: int, meshes: int) -> tuple[int, int, int]:
    """[mesh, OPEN_PLANES * y + x % OPEN_PLANES, z]. So the rows that a particle touches lie side by side."""
    return meshes, OPEN_PLANES * (size + _GHOST_CELLS), size + 2 * _GHOST_CELLS


def fixed_point(positions: NDArray[np.floating], box: float, threads: int) -> FixedArray:
    """Positions wrapped into the box, in units of 2^-32 of its side."""
    fixed = np.empty(positions.shape, np.uint32)

    def convert(part: slice) -> None:
        with np.errstate(all="ignore"):
            steps = np.multiply(positions[part], _TURN / box, dtype=np.float64)
        if not -1000 * _TURN < steps.min() <= steps.max() < 1000 * _TURN:
            raise InputError(
                "some positions are NaN, infinite or over 1000 boxes away. Check the file and the box size."
            )
        steps += 1.5 * 2.0**52  # Rounds to a whole number, which then fills the lowest bits.
        fixed[part] = steps.view(np.uint64)

    run_tasks(convert, slices(len(positions)), threads)
    return fixed


def plane_orders(
    chunks: Iterable[tuple[FixedArray, Float32Array]],
    size: int,
    fold: int,
    offset: float,
    room: FixedArray,
    threads: int,
) -> Iterator[PlaneOrder]:
    """Fold the particles `fold` times per axis, move them `offset` cells along each, and sort them into `room`.

    A chunk has one mass for each particle, or a single one for all. Each batch that fills `room` is yielded in turn.
    """
    shift = round((offset + 0.5) / size * _TURN)  # The half cell turns rounding to the nearest point into truncation.
    starts: list[IntArray] = []
    filled = 0
    for fixed, masses in chunks:
        bits = masses.view(np.uint32)
        sorts: list[Callable[[], None]] = []
        for part in slices(len(fixed), min(PIECE, len(room))):
            if filled + part.stop - part.start > len(room):
                run_tasks(operator.call, sorts, threads)
                yield PlaneOrder(room, np.array(starts))
                sorts, starts, filled = [], [], 0
            starts.append(np.zeros(size + 1, np.int64))
            own_bits = bits[part] if len(bits) > 1 else bits
            sorts.append(partial(_sort_piece, fixed[part], own_bits, fold, shift, room, filled, starts[-1]))
            filled += part.stop - part.start
        run_tasks(operator.call, sorts, threads)
    yield PlaneOrder(room, np.array(starts))


@inlined
def _cell(x: np.uint32, size: int) -> np.uint64:
    return np.uint64(x) * np.uint64(size) >> _BITS


@inlined
def _counts_to_ends(counts: IntArray, start: int | np.int64) -> None:
    """For a counting sort that fills each bucket from its end, and so leaves the starts behind."""
    for bucket in range(len(counts)):
        start += counts[bucket]
        counts[bucket] = start


@task
def _sort_piece(
    fixed: FixedArray, masses: FixedArray, fold: int, shift: int, room: FixedArray, first: int, starts: IntArray
) -> None:
    size = len(starts) - 1
    for p in range(len(fixed)):
        starts[_cell(np.uint32(fixed[p, 0] * fold + shift), size)] += 1
        prefetch(room, (first + p, 0))
    _counts_to_ends(starts, first)
    for p in range(len(fixed)):
        x, y, z = fixed[p, 0] * fold + shift, fixed[p, 1] * fold + shift, fixed[p, 2] * fold + shift
        plane = _cell(np.uint32(x), size)
        starts[plane] -= 1
        slot = np.uint64(starts[plane])
        room[slot, 0], room[slot, 1], room[slot, 2] = x, y, z
        room[slot, 3] = masses[p if len(masses) > 1 else 0]


@inlined
def _sort_rows(order: PlaneOrder, plane: int, in_rows: FixedArray, row_starts: IntArray) -> None:
    """Gather one plane's particles from all pieces, in order of y."""
    particles, starts, size = order.particles, order.starts, len(row_starts) - 1
    for row in range(size + 1):
        row_starts[row] = 0
    for piece in range(len(starts)):
        for p in range(np.uint64(starts[piece, plane]), np.uint64(starts[piece, plane + 1])):
            row_starts[_cell(particles[p, 1], size)] += 1
    _counts_to_ends(row_starts, np.int64(0))
    for piece in range(len(starts)):
        for p in range(np.uint64(starts[piece, plane]), np.uint64(starts[piece, plane + 1])):
            bucket = _cell(particles[p, 1], size)
            row_starts[bucket] -= 1
            store(in_rows, (row_starts[bucket], 0), load_quad(particles, (p, 0)))


@inlined
def _cloud(x: np.uint32, size: int, shift: np.uint64) -> tuple[np.int64, Vector]:
    """The first of the three cells that a particle touches along one axis, and its shares in them.

    At t cells past the edge of the middle one, they are (1 - t)^2 / 2, 1/2 + t (1 - t) and t^2 / 2.
    """
    scaled = np.uint64(x) * np.uint64(size) + shift
    t = np.float32(np.int64(scaled & _FRACTION)) * np.float32(1 / _TURN)
    return np.int64(scaled >> _BITS), (quad(0.5, -1, 0.5, 0) * t + quad(-1, 1, 0, 0)) * t + quad(0.5, 0.5, 0, 0)


@inlined
def _add_shares(cells: NDArray[np.floating], row: np.int64, column: np.int64, shares: Vector) -> None:
    if cells.itemsize == 4:  # Vectors are in single precision.
        store(cells, (row, column), load_quad(cells, (row, column)) + shares)
    else:
        for k in range(3):
            cells[np.uint64(row), np.uint64(column + k)] += lane(shares, k)


@kernel
def deposit_plane(
    order: PlaneOrder, plane: int, meshes: NDArray[np.floating], in_rows: FixedArray, row_starts: IntArray
) -> None:
    """Add the particles of one plane, whose number may be negative, to it and to the planes that follow.

    `meshes` is shaped as `open_planes_shape` says. On a second mesh the particles are half a cell further along
    every axis. `in_rows` and `row_starts` are work space, for the plane's particles and for one more than its rows.
    """
    size = len(row_starts) - 1
    wrapped = plane % size
    _sort_rows(order, wrapped, in_rows, row_starts)
    for mesh in range(len(meshes)):
        cells, shift = meshes[mesh], np.uint64(mesh) * _HALF_CELL
        for row in range(size):
            if (row_starts[row + 1] - row_starts[row]) * _SPARSE > size:
                for column in range(0, OPEN_PLANES * cells.shape[1], _CACHE_LINE):
                    prefetch(cells, (OPEN_PLANES * (row + _ROWS_AHEAD), column))
            for p in range(np.uint64(row_starts[row]), np.uint64(row_starts[row + 1])):
                x, along_x = _cloud(in_rows[p, 0], size, shift)
                y, along_y = _cloud(in_rows[p, 1], size, shift)
                z, along_z = _cloud(in_rows[p, 2], size, shift)
                along_z = along_z * lane(load_quad(in_rows, (p, 0)), 3)
                for i in range(3):
                    slot, shares = (x + i + plane - wrapped) % OPEN_PLANES, along_z * lane(along_x, i)
                    for j in range(3):
                        _add_shares(cells, OPEN_PLANES * (y + j) + slot, z, shares * lane(along_y, j))


@kernel
def take_plane(cells: NDArray[np.floating], plane: int, finished: Float32Array) -> None:
    """Move a complete plane into the first columns of `finished`, wrapping its ghost cells, and leave zeros."""
    size, slot = len(finished), plane % OPEN_PLANES
    for y in range(size + _GHOST_CELLS - 1, -1, -1):
        row = cells[OPEN_PLANES * y + slot]
        for z in range(_GHOST_CELLS):
            row[z] += row[size + z]
        if y < size:
            for z in range(size):
                finished[y, z] = row[z]
        else:
            for z in range(size):
                cells[OPEN_PLANES * (y - size) + slot, z] += row[z]
        for z in range(len(row)):
            row[z] = 0
