"""The long-range force: cubic-spline assignment, one convolution, and the exact gradient of the interpolant.

Cubic assignment costs no more than quadratic with rows of four lanes, and keeps aliasing low on a lattice.
"""

from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import Float32Array, FloatArray, IntArray
from halofit_lab.particles.nbody.cells import Bins
from halofit_lab.particles.nbody.convolution import Convolution, Response
from halofit_lab.particles.nbody.force_law import cloud_transform
from halofit_lab.particles.nbody.records import (
    LEVEL_BITS,
    POSITION,
    STEPPING,
    Records,
    as_word,
    cell_along,
    fraction_along,
)
from halofit_lab.particles.tasks import run_tasks, slices
from halofit_lab.particles.vectors.compiler import inlined, task
from halofit_lab.particles.vectors.simd import (
    Vector,
    four_totals,
    lane,
    load_quad,
    prefetch,
    quad,
    store,
)
from halofit_lab.particles.vectors.team import Team, next_task

# A particle touches mesh cells up to five past its own. Pencils of cells that are no neighbours must share none.
LEAST_MESH_CELLS_PER_CELL = 6
_CACHE_LINE = 16  # Mesh cells.
_STREAMS = 3


class _Job(NamedTuple):
    records: Records
    homes: Bins
    shift: tuple[int, int, int]
    mesh: Float32Array
    cells: Float32Array  # The same, flat.


class MeshForce:
    def __init__(self, mesh: Float32Array, count: int, team: Team) -> None:
        """`mesh` is storage of `mesh_shape`, which others may use between calls."""
        self._mesh, self._team = mesh, team
        self._convolution = Convolution(len(mesh), team)
        self._cells_per_particle = len(mesh) ** 3 / count

    def set_cutoff(self, cutoff: float) -> None:
        """In box units."""
        self._response = _greens_function(len(self._mesh), cutoff, self._cells_per_particle)

    def compute(self, records: Records, homes: Bins, shift: IntArray, field: Float32Array, *, first: bool) -> float:
        """Fill `field` (N, 3) with the acceleration, and return the particles' mean potential.

        The records are sorted into `homes`, which has an even number of cells per side, or one. The mesh is displaced
        by the fixed-point `shift`. The `first` time, the size of this acceleration stands in for the whole one's.
        """
        job, team = _Job(records, homes, tuple(shift.tolist()), self._mesh, self._mesh.reshape(-1)), self._team
        run_tasks(lambda planes: job.mesh[planes].fill(0), slices(len(job.mesh), 16), team.size)
        for colour in range(4):
            team.run(_assign, job, colour)
        self._convolution.apply(job.mesh, self._response)
        potentials = np.zeros(homes.per_side**2)
        team.run(_interpolate, job, first, field, potentials)
        return float(potentials.sum()) / len(records)


def _greens_function(size: int, cutoff: float, cells_per_particle: float) -> Response:
    """The response that minimises the mean square force error (Hockney & Eastwood), for this way of differentiating."""
    modes = np.arange(size // 2 + 1)
    aliases = modes[:, None] + size * np.arange(-4, 5)
    windows = np.sinc(aliases / size) ** 8
    window_sum = windows.sum(axis=1)
    k2: FloatArray = (windows * (2 * np.pi * aliases) ** 2).sum(axis=1) / window_sum
    k2[0] = 1e-30  # The mean is removed below.
    cloud = cloud_transform(2 * np.pi * cutoff * np.sqrt(np.arange(3 * modes[-1] ** 2 + 1)))
    cloud[0] = 0
    return Response(windows[:, 4] / window_sum**2, -cells_per_particle * cloud, k2)


@inlined
def _weights(t: np.float32) -> Vector:
    cubic, square = quad(-1 / 6, 1 / 2, -1 / 2, 1 / 6), quad(1 / 2, -1, 1 / 2, 0)
    return ((cubic * t + square) * t + quad(-1 / 2, 0, 1 / 2, 0)) * t + quad(1 / 6, 2 / 3, 1 / 6, 0)


@inlined
def _slopes(t: np.float32) -> Vector:
    return (quad(-1 / 2, 3 / 2, -3 / 2, 1 / 2) * t + quad(1, -2, 1, 0)) * t + quad(-1 / 2, 0, 1 / 2, 0)


@inlined
def _wrap(index: int, size: int) -> int:
    return index - size if index >= size else index


@inlined
def _locate(job: _Job, particle: np.uint64, axis: int) -> tuple[np.int64, np.float32]:
    position = job.records[particle, POSITION + axis] + job.shift[axis]
    return cell_along(position, len(job.mesh)), fraction_along(position, len(job.mesh))


@inlined
def _four_offsets(index: int, size: int, stride: int) -> tuple[int, int, int, int]:
    """Of four successive planes or rows, in the flat mesh."""
    first, period = index * stride, size * stride
    if index + 3 < size:
        return first, first + stride, first + 2 * stride, first + 3 * stride
    return first, _wrap(first + stride, period), _wrap(first + 2 * stride, period), _wrap(first + 3 * stride, period)


@inlined
def _planes_and_rows(mesh: Float32Array, x: int, y: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    size, rows, columns = mesh.shape
    return _four_offsets(x, size, rows * columns), _four_offsets(y, size, columns)


@inlined
def _prefetch_pencil(job: _Job, pencil: int) -> None:
    """Ask for a pencil's mesh cells. In order, they arrive much faster than on demand."""
    size, side = len(job.mesh), job.homes.per_side
    x, y, width = pencil // side * size // side, pencil % side * size // side, min(size // side + 5, size)
    for i in range(x, x + width):
        for j in range(y, y + width):
            for z in range(0, size, _CACHE_LINE):
                prefetch(job.mesh, (_wrap(i, size), _wrap(j, size), z))


@inlined
def _records_of(homes: Bins, pencil: int) -> tuple[np.uint64, np.uint64]:
    side = homes.per_side
    return np.uint64(homes.start[pencil * side]), np.uint64(homes.start[(pencil + 1) * side])


@inlined
def _deposit(job: _Job, particle: np.uint64) -> None:
    (x, tx), (y, ty), (z, tz) = _locate(job, particle, 0), _locate(job, particle, 1), _locate(job, particle, 2)
    wx, wy, wz = _weights(tx), _weights(ty), _weights(tz)
    planes, rows = _planes_and_rows(job.mesh, x, y)
    for i in range(4):
        row = wz * lane(wx, i)
        for j in range(4):
            at = planes[i] + z + rows[j]
            store(job.cells, at, load_quad(job.cells, at) + row * lane(wy, j))


@task
def _assign(worker: int, tickets: IntArray, job: _Job, colour: int) -> None:
    """Add the pencils of one colour of a chessboard of four. Each has one writer, which adds its particles in order."""
    side = job.homes.per_side
    along_x, along_y = (side + 1 - colour // 2) // 2, (side + 1 - colour % 2) // 2
    while True:
        number = next_task(worker, tickets, along_x * along_y)
        if number < 0:
            break
        pencil = (number // along_y * 2 + colour // 2) * side + number % along_y * 2 + colour % 2
        _prefetch_pencil(job, pencil)
        # Neighbours in the list share mesh cells, and a load must wait for a store that it overlaps. So take turns.
        first, end = _records_of(job.homes, pencil)
        stride = (end - first) // np.uint64(_STREAMS) + np.uint64(1)
        for start in range(first, first + stride):
            for particle in range(start, end, stride):
                _deposit(job, particle)


@inlined
def _field_at(job: _Job, particle: np.uint64) -> Vector:
    """The acceleration and the potential."""
    cells, size = job.cells, len(job.mesh)
    (x, tx), (y, ty), (z, tz) = _locate(job, particle, 0), _locate(job, particle, 1), _locate(job, particle, 2)
    wx, wy, wz, sx, sy = _weights(tx), _weights(ty), _weights(tz), _slopes(tx), _slopes(ty)
    planes, rows = _planes_and_rows(job.mesh, x, y)
    # Slopes are small differences, so take them from the local level and not from the potential's full depth.
    level = lane(load_quad(cells, planes[0] + z + rows[0]), 0)
    value = along_x = along_y = quad(0, 0, 0, 0)
    for i in range(4):
        sheet = sheet_slope = quad(0, 0, 0, 0)
        for j in range(4):
            row = load_quad(cells, planes[i] + z + rows[j]) - level
            sheet += row * lane(wy, j)
            sheet_slope += row * lane(sy, j)
        value += sheet * lane(wx, i)
        along_x += sheet * lane(sx, i)
        along_y += sheet_slope * lane(wx, i)
    gradient = four_totals(along_x * wz, along_y * wz, value * _slopes(tz), value * wz) + quad(0, 0, 0, level)
    return gradient * quad(-size, -size, -size, 1)


@task
def _interpolate(
    worker: int, tickets: IntArray, job: _Job, first: bool, field: Float32Array, potentials: FloatArray
) -> None:
    while True:
        pencil = next_task(worker, tickets, len(potentials))
        if pencil < 0:
            break
        _prefetch_pencil(job, pencil)
        potential = 0.0
        for particle in range(*_records_of(job.homes, pencil)):
            found = _field_at(job, particle)
            x, y, z = lane(found, 0), lane(found, 1), lane(found, 2)
            field[particle, 0], field[particle, 1], field[particle, 2] = x, y, z
            potential += lane(found, 3)
            if first:
                job.records[particle, STEPPING] = np.int64(as_word(np.sqrt(x * x + y * y + z * z))) & ~LEVEL_BITS
        potentials[pencil] = potential
