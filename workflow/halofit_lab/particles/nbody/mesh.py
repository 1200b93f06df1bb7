"""The long-range force: cubic-spline assignment, one convolution, and the exact gradient of the interpolant.

Cubic assignment costs no more than quadratic with rows of four lanes, and keeps aliasing low on a lattice.
"""

import numpy as np
from numba import prange

from halofit_lab.arrays import Float32Array, FloatArray, IntArray
from halofit_lab.particles.nbody.compiler import inlined, kernel, threaded
from halofit_lab.particles.nbody.convolution import Convolution, new_mesh
from halofit_lab.particles.nbody.fixed_point import locate
from halofit_lab.particles.nbody.force_law import cloud_transform
from halofit_lab.particles.nbody.simd import LANES, Vector, four_totals, lane, load_quad, quad, spread, store


class MeshForce:
    def __init__(self, size: int, count: int, workers: int) -> None:
        self._mesh = new_mesh(size)
        self._workers = workers
        self._convolution = Convolution(size, workers)
        self._cells_per_particle = size**3 / count

    def set_cutoff(self, cutoff: float) -> None:
        """In box units."""
        self._convolution.set_response(_greens_function(len(self._mesh), cutoff, self._cells_per_particle))

    def compute(self, positions: IntArray, shift: IntArray, field: Float32Array) -> None:
        """Fill `field` (N, 4) with acceleration and potential, on a mesh displaced by the fixed-point `shift`."""
        _assign(positions, shift, self._mesh, self._workers)
        self._convolution.apply(self._mesh)
        _interpolate(positions, shift, self._mesh, field)


def _greens_function(size: int, cutoff: float, cells_per_particle: float) -> Float32Array:
    """The response that minimises the mean square force error (Hockney & Eastwood), for this way of differentiating."""
    modes = np.arange(size // 2 + 1)
    aliases = modes[:, None] + size * np.arange(-4, 5)
    windows = np.sinc(aliases / size) ** 8
    window_sum = windows.sum(axis=1)
    weight: FloatArray = windows[:, 4] / window_sum**2
    k2: FloatArray = (windows * (2 * np.pi * aliases) ** 2).sum(axis=1) / window_sum
    k2[0] = 1e-30  # The mean is removed below.
    cloud = cloud_transform(2 * np.pi * cutoff * np.sqrt(np.arange(3 * modes[-1] ** 2 + 1)))
    cloud[0] = 0
    plane_weight, plane_k2, plane_m2 = np.outer(weight, weight), np.add.outer(k2, k2), np.add.outer(modes**2, modes**2)
    response = np.empty((len(modes),) * 3, np.float32)
    for m in modes:
        response[m] = -cells_per_particle * weight[m] * plane_weight * cloud[plane_m2 + m**2] / (plane_k2 + k2[m])
    return response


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
def _add_row(mesh: Float32Array, x: int, y: int, z: int, mass: Vector) -> None:
    store(mesh, (x, y, z), load_quad(mesh, (x, y, z)) + mass)


@kernel
def _assign_slab(positions: IntArray, shift: IntArray, mesh: Float32Array, first: int, end: int) -> None:
    """Every cell has one writer, which adds particles in their order: the slabs do not affect the sums."""
    size = len(mesh)
    for x in range(first, end):
        for y in range(size):
            for z in range(0, size + LANES, LANES):
                store(mesh, (x, y, z), spread(0))
    for particle in range(len(positions)):
        x, tx = locate(positions[particle, 0] + shift[0], size)
        if _wrap(_wrap(x + 3, size) - first + size, size) >= end - first + 3:
            continue
        y, ty = locate(positions[particle, 1] + shift[1], size)
        z, tz = locate(positions[particle, 2] + shift[2], size)
        wx, wy, wz = _weights(tx), _weights(ty), _weights(tz)
        y1, y2, y3 = _wrap(y + 1, size), _wrap(y + 2, size), _wrap(y + 3, size)
        for i in range(4):
            plane = _wrap(x + i, size)
            if first <= plane < end:
                row = wz * lane(wx, i)
                _add_row(mesh, plane, y, z, row * lane(wy, 0))
                _add_row(mesh, plane, y1, z, row * lane(wy, 1))
                _add_row(mesh, plane, y2, z, row * lane(wy, 2))
                _add_row(mesh, plane, y3, z, row * lane(wy, 3))
    for x in range(first, end):
        for y in range(size):
            _add_row(mesh, x, y, 0, load_quad(mesh, (x, y, size)))


@threaded
def _assign(positions: IntArray, shift: IntArray, mesh: Float32Array, workers: int) -> None:
    size = len(mesh)
    for worker in prange(workers):
        slab = np.int64(worker)
        _assign_slab(positions, shift, mesh, slab * size // workers, (slab + 1) * size // workers)


@inlined
def _interpolate_one(
    positions: IntArray, shift: IntArray, mesh: Float32Array, field: Float32Array, particle: int
) -> None:
    size = len(mesh)
    x, tx = locate(positions[particle, 0] + shift[0], size)
    y, ty = locate(positions[particle, 1] + shift[1], size)
    z, tz = locate(positions[particle, 2] + shift[2], size)
    wx, wy, wz, sx, sy = _weights(tx), _weights(ty), _weights(tz), _slopes(tx), _slopes(ty)
    # Slopes are small differences, so take them from the local level and not from the potential's full depth.
    level = mesh[x, y, z]
    value = along_x = along_y = quad(0, 0, 0, 0)
    for i in range(4):
        sheet = sheet_slope = quad(0, 0, 0, 0)
        for j in range(4):
            row = load_quad(mesh, (_wrap(x + i, size), _wrap(y + j, size), z)) - level
            sheet += row * lane(wy, j)
            sheet_slope += row * lane(sy, j)
        value += sheet * lane(wx, i)
        along_x += sheet * lane(sx, i)
        along_y += sheet_slope * lane(wx, i)
    gradient = four_totals(along_x * wz, along_y * wz, value * _slopes(tz), value * wz) + quad(0, 0, 0, level)
    store(field, (particle, 0), gradient * quad(-size, -size, -size, 1))


@threaded
def _interpolate(positions: IntArray, shift: IntArray, mesh: Float32Array, field: Float32Array) -> None:
    size = len(mesh)
    for x in prange(size):
        for y in range(size):
            store(mesh, (x, y, size), load_quad(mesh, (x, y, 0)))
    for particle in prange(len(positions)):
        _interpolate_one(positions, shift, mesh, field, particle)
