"""Triangular-shaped-cloud (TSC) mass assignment whose bits do not depend on the thread count.

Positions are 32-bit fractions of the box, so that wrapping and folding are integer overflow.
Particles are sorted into slabs along x. Slabs of one parity touch no common cell, so the even ones are
deposited in parallel and then the odd ones, and every cell is summed in one fixed order.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import pairwise

import numpy as np
from numba import njit
from numpy.typing import NDArray

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.errors import InputError
from halofit_lab.particles.kernel_cache import task_kernel

FixedArray = NDArray[np.uint32]

MIN_MESH = 8  # Two slabs of four planes.
_PIECE = 2**17  # Particles per task.
_SPARSE = 256  # Cells per particle, beyond which most of them are never touched.
_CACHE_LINE = 16  # Cells.
_TURN = 2.0**32
_BITS = np.uint64(32)
_FRACTION = np.uint64(2**32 - 1)
_ONE = np.uint64(1)


def fixed_point(positions: NDArray[np.floating], box: float, pool: Executor) -> FixedArray:
    """Positions wrapped into the box, in units of 2^-32 of its side."""
    single = positions.dtype.kind == "f" and positions.dtype.itemsize <= 4
    values: NDArray[np.floating] = np.ascontiguousarray(positions, dtype=np.float32 if single else np.float64)
    fixed = np.empty(values.shape, np.uint32)
    faults = pool.map(lambda part: _to_fixed(values[part].ravel(), box, fixed[part].ravel()), _pieces(len(values)))
    if sum(faults):
        raise InputError("some positions are NaN, infinite or over 1000 boxes away. Check the file and the box size.")
    return fixed


class MassMeshes:
    """One mesh per offset (0 to 1 cell), by which the particles are moved along every axis.

    The last axis of each is padded to hold its own Fourier transform. All buffers are reused: on large meshes,
    getting fresh memory from the system costs as much as the FFT.
    """

    def __init__(self, size: int, offsets: Sequence[float], dtype: type[np.floating], pool: Executor) -> None:
        self.meshes = [np.empty((size, size, 2 * (size // 2 + 1)), dtype) for _ in offsets]
        self._shifts = [np.uint64((offset + 0.5) * _TURN) for offset in offsets]
        self._slabs = 2 * (size // MIN_MESH)
        self._rods = max(1, size // 32)  # Sorting along y too keeps the cells in use within the cache.
        self._sorted: FixedArray = np.empty((0, 3), np.uint32)
        self._pool = pool

    def clear(self) -> None:
        list(self._pool.map(lambda part: part.fill(0), [p for mesh in self.meshes for p in np.array_split(mesh, 8)]))

    def add(self, fixed: FixedArray, masses: Float32Array, fold: int) -> None:
        """Fold the particles `fold` times per axis. `masses` has one element for each, or a single one for all."""
        masses, starts = self._sort(fixed, masses, fold)

        def deposit(slab: int) -> None:
            rod_starts = starts[slab * self._rods : (slab + 1) * self._rods + 1]
            for mesh, shift in zip(self.meshes, self._shifts, strict=True):
                _deposit_slab(mesh, shift, self._sorted, masses, rod_starts, slab, self._slabs)

        for parity in (0, 1):
            list(self._pool.map(deposit, range(parity, self._slabs, 2)))

    def _sort(self, fixed: FixedArray, masses: Float32Array, fold: int) -> tuple[Float32Array, IntArray]:
        """A stable counting sort of the folded particles. Returns their masses, and where each rod starts."""
        if len(fixed) > len(self._sorted):
            self._sorted = np.empty_like(fixed)
        pieces = _pieces(len(fixed))
        layout = (np.uint64(fold), np.uint64(self._slabs), np.uint64(self._rods))
        counts = np.zeros((len(pieces), self._slabs * self._rods), np.int64)
        list(self._pool.map(lambda part, row: _count(fixed[part], layout, row), pieces, counts))
        starts = np.concatenate([[0], counts.sum(axis=0).cumsum()])
        moved = masses.copy()

        def scatter(part: slice, cursors: IntArray) -> None:
            _scatter(fixed, masses, part.start, part.stop, layout, cursors, self._sorted, moved)

        list(self._pool.map(scatter, pieces, starts[:-1] + counts.cumsum(axis=0) - counts))
        return moved, starts


def _pieces(count: int) -> list[slice]:
    return [slice(*ends) for ends in pairwise([*range(0, count, _PIECE), count])]


@task_kernel
def _to_fixed(values: NDArray[np.floating], box: float, fixed: FixedArray) -> int:
    faults = 0
    scale = _TURN / box
    for i in range(len(values)):
        steps = np.float64(values[i]) * scale
        usable = abs(steps) < 1000 * _TURN
        faults += not usable
        fixed[i] = np.int64(np.rint(steps if usable else 0.0))
    return faults


@njit(inline="always")
def _bucket(x: np.uint32, y: np.uint32, layout: tuple) -> np.uint64:
    fold, slabs, rods = layout
    return (((x * fold) & _FRACTION) * slabs >> _BITS) * rods + (((y * fold) & _FRACTION) * rods >> _BITS)


@task_kernel
def _count(fixed: FixedArray, layout: tuple, counts: IntArray) -> None:
    for p in range(len(fixed)):
        counts[_bucket(fixed[p, 0], fixed[p, 1], layout)] += 1


@task_kernel
def _scatter(
    fixed: FixedArray,
    masses: Float32Array,
    first: int,
    last: int,
    layout: tuple,
    cursors: IntArray,
    folded: FixedArray,
    moved: Float32Array,
) -> None:
    for p in range(np.uint64(first), np.uint64(last)):
        bucket = _bucket(fixed[p, 0], fixed[p, 1], layout)
        slot = np.uint64(cursors[bucket])
        cursors[bucket] += 1
        for axis in range(3):
            folded[slot, axis] = fixed[p, axis] * layout[0]
        if len(masses) > 1:
            moved[slot] = masses[p]


@njit(inline="always")
def _cloud(x: np.uint32, size: np.uint64, shift: np.uint64) -> tuple:
    """The three cells that a particle touches along one axis, and its share in each."""
    scaled = x * size + shift
    centre = scaled >> _BITS
    centre = centre - size if centre >= size else centre
    below = (centre if centre else size) - _ONE
    above = centre + _ONE if centre + _ONE < size else np.uint64(0)
    right = np.float32(np.int64(scaled & _FRACTION)) * np.float32(1 / _TURN)
    left = np.float32(1) - right
    half = np.float32(0.5)
    return (below, centre, above), (half * left * left, half + left * right, half * right * right)


@task_kernel
def _deposit_slab(
    mesh: NDArray[np.floating],
    shift: np.uint64,
    fixed: FixedArray,
    masses: Float32Array,
    starts: IntArray,
    slab: int,
    slabs: int,
) -> float:
    """Reading a rod's cells in order first is three times as fast as waiting for each from memory.

    The return value only keeps the compiler from dropping those reads.
    """
    size, rods = len(mesh), len(starts) - 1
    read = 0.0
    for rod in range(rods):
        if (starts[rod + 1] - starts[rod]) * slabs * rods * _SPARSE > size**3:
            for x in range(slab * size // slabs - 1, (slab + 1) * size // slabs + 2):
                for y in range(rod * size // rods - 1, (rod + 1) * size // rods + 2):
                    read += mesh[x % size, y % size, ::_CACHE_LINE].sum()
        _deposit(mesh, shift, fixed, masses, starts[rod], starts[rod + 1])
    return read


@task_kernel
def _deposit(
    mesh: NDArray[np.floating], shift: np.uint64, fixed: FixedArray, masses: Float32Array, first: int, last: int
) -> None:
    size = np.uint64(len(mesh))
    for p in range(np.uint64(first), np.uint64(last)):
        mass = masses[p] if len(masses) > 1 else masses[0]
        ix, wx = _cloud(fixed[p, 0], size, shift)
        iy, wy = _cloud(fixed[p, 1], size, shift)
        iz, wz = _cloud(fixed[p, 2], size, shift)
        for i in range(3):
            for j in range(3):
                share = mass * wx[i] * wy[j]
                for k in range(3):
                    mesh[ix[i], iy[j], iz[k]] += share * wz[k]
