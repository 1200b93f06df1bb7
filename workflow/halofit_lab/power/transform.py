"""From sorted particles to window-corrected power, summed over shells.

No mesh is ever whole. Each plane is transformed along y and z as soon as it is filled, and only the modes that a
bin wants are kept: a quarter of them, for logarithmic bins. The transform along x follows, sheet by sheet.

Along each axis a mode m is kept as two real rows, 2 m and 2 m + 1: its sums with the cosine and with minus the
sine. The eight products of these, squared and added, give the mean power of the modes (+-m_x, +-m_y, +-m_z).
"""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import BoolArray, Float32Array, FloatArray, IntArray
from halofit_lab.particles.strip_fft import (
    COLUMNS,
    Plan,
    mode_of_strip,
    plan_transform,
    rotated,
    strip_shape,
    transform_strip,
)
from halofit_lab.particles.tasks import run_tasks
from halofit_lab.particles.vectors.buffers import aligned_zeros
from halofit_lab.particles.vectors.compiler import inlined, kernel, task
from halofit_lab.particles.vectors.simd import LANES, Vector, load, store, transpose_tile
from halofit_lab.power.assignment import (
    OPEN_PLANES,
    FixedArray,
    PlaneOrder,
    deposit_plane,
    open_planes_shape,
    take_plane,
)
from halofit_lab.power.shells import Shells

_THINNEST_SLAB = 16  # Planes per thread. Each also deposits the particles of the three planes before its own.
_CELLS_PER_PARTICLE = 12  # That take as long to transform as one particle takes to deposit.


class PrunedTransform:
    """The Fourier modes of one mesh, or of two interlaced ones, up to `reach` along each axis."""

    def __init__(self, size: int, reach: int, meshes: int, cell_type: type[np.floating], threads: int) -> None:
        self._size, self._cell_type, self._threads = size, cell_type, _useful_threads(size, threads)
        self._plan = plan_transform(size)
        # A second mesh is moved back by half a cell. The factor undoes that of `mode_of_strip`.
        phases = 0.5 * np.exp(1j * np.pi / size * np.outer(np.arange(meshes), np.arange(reach + 1)))
        self._phases = np.stack([phases.real, phases.imag], axis=-1).astype(np.float32)
        self._sheets = aligned_zeros(_sheets_shape(size, reach, meshes))

    def add(self, order: PlaneOrder, shells: Shells, *, first: bool) -> None:
        """Add a batch of particles to the modes that `shells` need, or start anew with it if it is the first."""
        size, (meshes, rows, _, width) = self._size, self._sheets.shape
        counts = np.diff(order.starts.sum(axis=0))
        target = self._plan, self._phases, shells.depths, self._sheets.reshape(meshes, rows, -1), not first

        def fill(ends: tuple[int, int]) -> None:
            most = counts.take(np.arange(ends[0] - OPEN_PLANES, ends[1]), mode="wrap").max()
            cells = aligned_zeros(open_planes_shape(size, meshes), self._cell_type)
            in_rows, row_starts = np.empty((most, 4), np.uint32), np.empty(size + 1, np.int64)
            shapes = (size, _row_length(size)), (_row_length(size), width), (width, COLUMNS), strip_shape(size)
            finished, turned, tile, strip = map(aligned_zeros, shapes)
            arguments = order, *ends, *target, cells, in_rows, row_starts, finished, turned, tile, strip
            _fill_slab(*arguments)

        # A plane's bits do not depend on the slab that it is in, so each thread takes an equal share of the work.
        cost = np.cumsum(counts + size**2 / _CELLS_PER_PARTICLE)
        cuts = np.searchsorted(cost, np.linspace(0, cost[-1], self._threads + 1)[1:-1]).tolist()
        run_tasks(fill, pairwise(sorted({0, *cuts, size})), self._threads)

    def shell_sums(self, shells: Shells, components: BoolArray, bragg: BoolArray) -> FloatArray:
        """Per bin, the number of modes and their sums of |m| and |mass_m|^2 / window, shaped (3, bins).

        The window is that of TSC, squared: the product over axes of sinc(pi m_i / size)^6, Smith et al. (2003) eq. 40.
        `components` and `bragg` are indexed by |m_i|: a mode counts if all three of its components are in the first,
        unless all three are in the second.
        """
        meshes, _, _, width = self._sheets.shape
        m = np.arange(len(shells.depths))
        inverse_window = np.where(components[m], np.sinc(m / self._size) ** -6, 0)
        sums = np.zeros((len(m), len(shells.edges) - 1, 3))
        source = self._plan, self._phases, shells.depths, self._sheets
        binning = shells.bin_of_square, inverse_window, bragg, sums

        def finish(first: int) -> None:
            work = aligned_zeros((2, width, COLUMNS)), aligned_zeros(strip_shape(self._size))
            _bin_sheets(first, self._threads, *source, *binning, *work)

        run_tasks(finish, range(self._threads), self._threads)
        return (sums.sum(axis=0) / (1, 1, meshes**2)).T


def transform_bytes(size: int, reach: int, meshes: int, threads: int) -> int:
    """What a `PrunedTransform` takes in single precision: its modes, and each thread's planes."""
    planes = math.prod(open_planes_shape(size, meshes)) + 2 * size**2
    return 4 * (math.prod(_sheets_shape(size, reach, meshes)) + _useful_threads(size, threads) * planes)


def _useful_threads(size: int, threads: int) -> int:
    return max(1, min(threads, size // _THINNEST_SLAB))


def _sheets_shape(size: int, reach: int, meshes: int) -> tuple[int, int, int, int]:
    """[mesh, row of m_z, x, row of m_y], with a spare x so that strided access does not collide in the cache."""
    return meshes, 2 * (reach + 1), size + 1, _row_length(2 * (reach + 1))


def _row_length(columns: int) -> int:
    """Whole strips, and an odd number of them, so that going down a column does not collide in the cache."""
    return (-(-columns // COLUMNS) | 1) * COLUMNS


@inlined
def _put(rows: Float32Array, row: int, column: int | np.int64, value: Vector, add: bool | np.bool_) -> None:
    store(rows, (row, column), value + load(rows, (row, column)) if add else value)


@kernel
def _write_modes(
    strip: Float32Array,
    plan: Plan,
    phases: Float32Array,
    count: int,
    rows: Float32Array,
    column: int | np.int64,
    add: bool | np.bool_,
) -> None:
    """Put the first `count` modes of a transformed strip in `rows`, from `column` on, or add them to it.

    Constants are passed as NumPy scalars, since numba would compile this anew for each literal.
    """
    for m in range(count):
        left, right = mode_of_strip(strip, plan, m)
        left, right = rotated(left, phases, m), rotated(right, phases, m)
        _put(rows, 2 * m, column, left[0], add)
        _put(rows, 2 * m, column + LANES, right[0], add)
        _put(rows, 2 * m + 1, column, left[1], add)
        _put(rows, 2 * m + 1, column + LANES, right[1], add)


@task
def _fill_slab(
    order: PlaneOrder,
    first: int,
    end: int,
    plan: Plan,
    phases: Float32Array,
    depths: IntArray,
    sheets: Float32Array,
    add: bool,
    cells: NDArray[np.floating],
    in_rows: FixedArray,
    row_starts: IntArray,
    finished: Float32Array,
    turned: Float32Array,
    tile: Float32Array,
    strip: Float32Array,
) -> None:
    """Fill the planes from `first` to `end` and transform each along y and z. The last two axes of `sheets` are one."""
    size, rows, width = len(finished), 2 * len(depths), turned.shape[1]
    for x in range(first + 1 - OPEN_PLANES, end):
        deposit_plane(order, x, cells, in_rows, row_starts)
        for mesh in range(len(sheets)):
            take_plane(cells[mesh], x, finished)
            if x < first:
                continue
            for z in range(0, size, COLUMNS):
                transform_strip(finished, z, plan, strip)
                _write_modes(strip, plan, phases[mesh], len(depths), tile, np.int64(0), np.bool_(False))
                for square in range(2 * -(-rows // LANES)):
                    row, column = square // 2 * LANES, square % 2 * LANES
                    transpose_tile(tile, (row, column), turned, (z + column, row))  # type: ignore[call-arg]
            for row in range(0, rows, COLUMNS):
                transform_strip(turned, row, plan, strip)
                _write_modes(strip, plan, phases[mesh], depths[row // 2], sheets[mesh], x * width + row, add)


@task
def _bin_sheets(
    first: int,
    step: int,
    plan: Plan,
    phases: Float32Array,
    depths: IntArray,
    sheets: Float32Array,
    bin_of_square: IntArray,
    inverse_window: FloatArray,
    bragg: BoolArray,
    sums: FloatArray,
    tiles: Float32Array,
    strip: Float32Array,
) -> None:
    """Transform every `step`-th m_z along x, add the meshes, and bin the modes into sums[m_z]."""
    for mz in range(first, len(depths), step):
        for first_my in range(0, depths[mz] if inverse_window[mz] else 0, LANES):
            count = depths[max(mz, first_my)]
            for index in range(2 * len(sheets)):
                mesh, part = index // 2, index % 2
                transform_strip(sheets[mesh, 2 * mz + part], 2 * first_my, plan, strip)
                _write_modes(strip, plan, phases[mesh], count, tiles[part], np.int64(0), mesh > 0)
            for my in range(first_my, min(first_my + LANES, depths[mz])):
                for mx in range(count):
                    square = mx * mx + my * my + mz * mz
                    if square >= len(bin_of_square):
                        break
                    shell, correction = (
                        bin_of_square[square],
                        inverse_window[mx] * inverse_window[my] * inverse_window[mz],
                    )
                    if shell >= 0 and correction and not (bragg[mx] & bragg[my] & bragg[mz]):
                        signs = 1 << (mx > 0) + (my > 0) + (mz > 0)
                        sums[mz, shell, 0] += signs
                        sums[mz, shell, 1] += signs * math.sqrt(square)
                        sums[mz, shell, 2] += signs * correction * _mean_power(tiles, mx, my - first_my)


@inlined
def _mean_power(tiles: Float32Array, mx: int, step: int) -> float:
    """`tiles` is indexed [cosine or sine of z, row of m_x, row of m_y within the strip]."""
    power = 0.0
    for corner in range(8):
        value = np.float64(
            tiles[corner >> 2, np.uint64(2 * mx + (corner >> 1 & 1)), np.uint64(2 * step + (corner & 1))]
        )
        power += value * value
    return power
