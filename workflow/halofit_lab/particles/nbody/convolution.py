"""Periodic convolution of a mesh with a kernel that is even along each axis, in place.

A Hartley transform along each axis diagonalises such a kernel and stays real. Each transform takes 32 neighbouring
columns at once, as the real and imaginary parts of one vector FFT, so no butterfly ever moves data between lanes.
"""

from typing import NamedTuple

import numpy as np
from numba import prange

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.nbody.buffers import aligned_zeros
from halofit_lab.particles.nbody.compiler import inlined, kernel, threaded
from halofit_lab.particles.nbody.simd import LANES, Vector, load, store, transpose_tile

COLUMNS = 2 * LANES
SIZES = sorted(COLUMNS * 2**twos * 3**threes for twos in range(8) for threes in range(3))
_SIN_60 = 3**0.5 / 2


class _Plan(NamedTuple):
    radices: IntArray
    twiddles: Float32Array  # (size, 2): exp(-2 pi i j / size).
    slot_of_mode: IntArray  # Where the in-place passes leave each mode.


def new_mesh(size: int) -> Float32Array:
    """Zeros with a spare row and spare columns, which also keep strided access from colliding in the cache."""
    return aligned_zeros((size, size + 1, size + LANES))


class Convolution:
    def __init__(self, size: int, workers: int) -> None:
        self._response = aligned_zeros((size // 2 + 1, size // 2 + 1, size))
        self._plan = _plan(size)
        self._planes = aligned_zeros((workers, size, size + LANES))
        self._strips = aligned_zeros((workers, size, COLUMNS))

    def set_response(self, response: Float32Array) -> None:
        """Give the kernel's Fourier transform at wavenumbers 0 to size/2 along each axis."""
        size = self._response.shape[2]
        # Each of the six transforms gives twice the unnormalised Hartley transform.
        np.divide(response, np.float32(64 * size**3), out=self._response[:, :, : size // 2 + 1])
        self._response[:, :, size // 2 + 1 :] = self._response[:, :, size // 2 - 1 : 0 : -1]

    def apply(self, mesh: Float32Array) -> None:
        _convolve(mesh, self._response, self._plan, self._planes, self._strips)


def _plan(size: int) -> _Plan:
    radices, rest = [], size
    for radix in (3, 4, 2):
        while rest % radix == 0:
            radices.append(radix)
            rest //= radix
    slots = np.arange(size).reshape(radices).transpose().ravel()
    angles = -2 * np.pi * np.arange(size) / size
    return _Plan(np.array(radices), np.stack([np.cos(angles), np.sin(angles)], axis=1).astype(np.float32), slots)


@inlined
def _read(strip: Float32Array, row: int) -> tuple[Vector, Vector]:
    return load(strip, (row, 0)), load(strip, (row, LANES))


@inlined
def _write(strip: Float32Array, row: int, real: Vector, imaginary: Vector) -> None:
    store(strip, (row, 0), real)
    store(strip, (row, LANES), imaginary)


@inlined
def _write_turned(strip: Float32Array, row: int, real: Vector, imaginary: Vector, plan: _Plan, turn: int) -> None:
    cosine, sine = plan.twiddles[turn, 0], plan.twiddles[turn, 1]
    _write(strip, row, real * cosine - imaginary * sine, real * sine + imaginary * cosine)


@inlined
def _butterfly(strip: Float32Array, radix: int, row: int, gap: int, plan: _Plan, turn: int) -> None:
    ar, ai = _read(strip, row)
    br, bi = _read(strip, row + gap)
    if radix == 2:
        _write(strip, row, ar + br, ai + bi)
        _write_turned(strip, row + gap, ar - br, ai - bi, plan, turn)
        return
    cr, ci = _read(strip, row + 2 * gap)
    if radix == 3:
        mr, mi = ar - (br + cr) * 0.5, ai - (bi + ci) * 0.5
        sr, si = (br - cr) * _SIN_60, (bi - ci) * _SIN_60
        _write(strip, row, ar + (br + cr), ai + (bi + ci))
        _write_turned(strip, row + gap, mr + si, mi - sr, plan, turn)
        _write_turned(strip, row + 2 * gap, mr - si, mi + sr, plan, 2 * turn)
        return
    dr, di = _read(strip, row + 3 * gap)
    _write(strip, row, (ar + cr) + (br + dr), (ai + ci) + (bi + di))
    _write_turned(strip, row + gap, (ar - cr) + (bi - di), (ai - ci) - (br - dr), plan, turn)
    _write_turned(strip, row + 2 * gap, (ar + cr) - (br + dr), (ai + ci) - (bi + di), plan, 2 * turn)
    _write_turned(strip, row + 3 * gap, (ar - cr) - (bi - di), (ai - ci) + (br - dr), plan, 3 * turn)


@kernel
def _hartley(source: Float32Array, target: Float32Array, plan: _Plan, strip: Float32Array) -> None:
    """Twice the Hartley transform down the first axis. The target may be the source."""
    size = len(strip)
    for column in range(0, size, COLUMNS):
        for row in range(size):
            _write(strip, row, load(source, (row, column)), load(source, (row, column + LANES)))
        span, blocks = size, 1
        for radix in plan.radices:
            gap = span // radix
            for block in range(blocks):
                for step in range(gap):
                    _butterfly(strip, radix, block * span + step, gap, plan, step * blocks)
            span, blocks = gap, blocks * radix
        for mode in range(size // 2 + 1):
            mirror = size - mode if mode else 0
            ar, ai = _read(strip, plan.slot_of_mode[mode])
            br, bi = _read(strip, plan.slot_of_mode[mirror])
            store(target, (mode, column), (ar + br) - (ai - bi))
            store(target, (mode, column + LANES), (ai + bi) + (ar - br))
            store(target, (mirror, column), (ar + br) + (ai - bi))
            store(target, (mirror, column + LANES), (ai + bi) - (ar - br))


@kernel
def _transform_plane(plane: Float32Array, plan: _Plan, spare: Float32Array, strip: Float32Array) -> None:
    """Transform both axes and swap them, which is its own inverse."""
    size = len(strip)
    _hartley(plane, plane, plan, strip)
    for row in range(0, size, LANES):
        for column in range(0, size, LANES):
            transpose_tile(plane, (row, column), spare, (column, row))
    _hartley(spare, plane, plan, strip)


@kernel
def _filter_sheet(
    mesh: Float32Array, row: int, response: Float32Array, plan: _Plan, spare: Float32Array, strip: Float32Array
) -> None:
    """Transform across the planes, multiply and transform back, while this row of each is in the cache."""
    size = len(strip)
    for plane in range(size):
        for column in range(0, size, LANES):
            store(spare, (plane, column), load(mesh, (plane, row, column)))
    _hartley(spare, spare, plan, strip)
    for plane in range(size):
        for column in range(0, size, LANES):
            factor = load(response, (min(row, size - row), min(plane, size - plane), column))
            store(spare, (plane, column), load(spare, (plane, column)) * factor)
    _hartley(spare, spare, plan, strip)
    for plane in range(size):
        for column in range(0, size, LANES):
            store(mesh, (plane, row, column), load(spare, (plane, column)))


@threaded
def _convolve(
    mesh: Float32Array, response: Float32Array, plan: _Plan, planes: Float32Array, strips: Float32Array
) -> None:
    size, workers = len(mesh), len(planes)
    for phase in range(3):
        for worker in prange(workers):
            for index in range(np.int64(worker) * size // workers, (np.int64(worker) + 1) * size // workers):
                if phase == 1:
                    _filter_sheet(mesh, index, response, plan, planes[worker], strips[worker])
                else:
                    _transform_plane(mesh[index], plan, planes[worker], strips[worker])
