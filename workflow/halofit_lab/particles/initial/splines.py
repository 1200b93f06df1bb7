"""Interpolation from a periodic mesh with quartic B-splines.

On a mesh twice as fine as the particles, the worst alias, that of a mode at the particle Nyquist wavenumber, has
3^-5 = 0.4% of its amplitude.
"""

import math

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import Float32Array
from halofit_lab.particles.tasks import run_tasks, slices
from halofit_lab.particles.vectors.compiler import inlined, task
from halofit_lab.particles.vectors.simd import LANES, Vector, lane, load, spread, total

_POINTS = 5  # That a spline spans along each axis.

# The weights of the five points, as polynomials in t, the position past the edge of the middle cell. Rows hold the
# coefficients of t^4 down to t^0, and further lanes have no weight.
_WEIGHTS = np.zeros((_POINTS, LANES), np.float32)
_WEIGHTS[:, :_POINTS] = np.divide(
    [[1, -4, 6, -4, 1], [-4, 12, -12, 4, 0], [6, -6, -6, 6, 0], [-4, -12, 12, 4, 0], [1, 11, 11, 1, 0]], 24
)


def window(waves_per_cell: NDArray[np.floating]) -> NDArray[np.floating]:
    """What interpolating along one axis multiplies a wave by: (sin(pi f) / (pi f))^5 at f waves per cell."""
    return np.sinc(waves_per_cell) ** _POINTS


def new_mesh(size: int) -> Float32Array:
    """Its rows have spare cells, an even number in all, for `repeat_edge` to fill."""
    return np.empty((size, size, size + size % 2 + LANES), np.float32)


def repeat_edge(planes: Float32Array) -> None:
    """Continue each row periodically, so that a vector can be loaded from any of its cells."""
    size = planes.shape[1]
    planes[:, :, size:] = planes[:, :, np.arange(planes.shape[2] - size) % size]


def interpolate(mesh: Float32Array, positions: NDArray[np.floating], out: Float32Array, threads: int) -> None:
    """Put in `out` the values at (N, 3) positions in the unit box. It is fastest if neighbours follow each other."""
    run_tasks(lambda part: _interpolate(mesh, positions[part], _WEIGHTS, out[part]), slices(len(out)), threads)


@inlined
def _stencil(x: float, size: int, polynomials: Float32Array) -> tuple[int, Vector]:
    """The first of the points around x along one axis, and their weights."""
    cells = np.float64(x) * size + (1 - _POINTS / 2)
    first = math.floor(cells)
    t, weights = np.float32(cells - first), load(polynomials, (0, 0))
    for row in range(1, _POINTS):
        weights = weights * t + load(polynomials, (row, 0))
    return first if 0 <= first < size else first % size, weights


@task
def _interpolate(
    mesh: Float32Array, positions: NDArray[np.floating], polynomials: Float32Array, out: Float32Array
) -> None:
    size = len(mesh)
    for p in range(len(out)):
        x, along_x = _stencil(positions[p, 0], size, polynomials)
        first_y, along_y = _stencil(positions[p, 1], size, polynomials)
        z, along_z = _stencil(positions[p, 2], size, polynomials)
        line = spread(0.0)
        for i in range(_POINTS):
            y, in_plane = first_y, spread(0.0)
            for j in range(_POINTS):
                in_plane += load(mesh, (x, y, z)) * lane(along_y, j)
                y = y + 1 if y + 1 < size else 0
            line += in_plane * lane(along_x, i)
            x = x + 1 if x + 1 < size else 0
        out[p] = total(line * along_z)
