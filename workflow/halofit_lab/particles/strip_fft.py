"""Fourier transforms down the columns of a real matrix, in single precision.

A strip of neighbouring columns is transformed at once, as the real and imaginary parts of one vector FFT, so no
butterfly ever moves data between lanes. That is several times as fast as the FFT of NumPy or SciPy.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.vectors.compiler import inlined, kernel
from halofit_lab.particles.vectors.simd import LANES, Vector, load, spread, store

COLUMNS = 2 * LANES  # In a strip.
_FIRST_CACHE = 2**14  # Bytes of a strip that stay in the fastest cache.

Complex = tuple[Vector, Vector]  # Real and imaginary parts.


class Plan(NamedTuple):
    passes: IntArray  # (pass, 4): its radix, the rows that one of its transforms spans, and its first and end rows.
    twiddles: Float32Array  # (size, 2): exp(-2 pi i j / size).
    slot_of_mode: IntArray  # The row of the strip where the passes leave each mode.


@cache
def plan_transform(size: int) -> Plan:
    """Any size will do, but an odd prime factor p costs p multiplications per element."""
    radices, rest = [], size
    for radix in (4, *range(3, size + 1, 2), 2):
        while rest % radix == 0:
            radices.append(radix)
            rest //= radix
    slots = np.arange(size).reshape(radices).transpose().ravel()
    angles = -2 * np.pi * np.arange(size) / size
    twiddles = np.stack([np.cos(angles), np.sin(angles)], axis=1).astype(np.float32)
    return Plan(np.array(_passes(radices, 0)), twiddles, slots)


def _passes(radices: list[int], first: int) -> list[tuple[int, int, int, int]]:
    """Decimation in frequency. Each block that fits in the cache is finished before the next is begun."""
    size = math.prod(radices)
    if 4 * COLUMNS * size <= _FIRST_CACHE:
        return [(radix, math.prod(radices[index:]), first, first + size) for index, radix in enumerate(radices)]
    blocks = range(first, first + size, size // radices[0])
    return [(radices[0], size, first, first + size), *(each for row in blocks for each in _passes(radices[1:], row))]


def strip_shape(size: int) -> tuple[int, int]:
    """Of the work space of `transform_strip`. Only odd radices use its second half."""
    return 2 * size, COLUMNS


@inlined
def rotated(value: Complex, phases: Float32Array, index: int) -> Complex:
    """The product with the complex number phases[index]."""
    (real, imaginary), cosine, sine = value, phases[np.uint64(index), 0], phases[np.uint64(index), 1]
    return real * cosine - imaginary * sine, real * sine + imaginary * cosine


@inlined
def _read(matrix: Float32Array, start: int) -> Complex:
    """`start` counts elements from the matrix's first, which spares a multiplication."""
    return load(matrix, (0, start)), load(matrix, (0, start + LANES))


@inlined
def _write(strip: Float32Array, row: int, pair: Complex) -> None:
    store(strip, (0, row * COLUMNS), pair[0])
    store(strip, (0, row * COLUMNS + LANES), pair[1])


@kernel
def transform_strip(matrix: Float32Array, column: int, plan: Plan, strip: Float32Array) -> None:
    """Transform the COLUMNS columns from `column` on, for `mode_of_strip` to read."""
    source, width = matrix, matrix.shape[1]
    for index in range(len(plan.passes)):
        radix, span, first, end = (
            plan.passes[index, 0],
            plan.passes[index, 1],
            plan.passes[index, 2],
            plan.passes[index, 3],
        )
        if radix == 4:
            _radix_4(source, width, column, strip, span, first, end, plan.twiddles)
        elif radix == 2:  # Only ever the last, which has no twiddles.
            for row in range(first, end, 2):
                (ar, ai), (br, bi) = _read(source, row * width + column), _read(source, (row + 1) * width + column)
                _write(strip, row, (ar + br, ai + bi))
                _write(strip, row + 1, (ar - br, ai - bi))
        else:
            _odd_radix(source, width, column, strip, span, first, end, plan.twiddles, radix)
        source, width, column = strip, COLUMNS, 0


@inlined
def _radix_4(
    source: Float32Array,
    width: int,
    column: int,
    strip: Float32Array,
    span: int,
    first: int,
    end: int,
    twiddles: Float32Array,
) -> None:
    gap, stride = span >> 2, len(twiddles) // span
    for block in range(first, end, span):
        for step in range(gap):
            row, turn = block + step, step * stride
            start, apart = row * width + column, gap * width
            (ar, ai), (cr, ci) = _read(source, start), _read(source, start + 2 * apart)
            (br, bi), (dr, di) = _read(source, start + apart), _read(source, start + 3 * apart)
            ar, ai, cr, ci = ar + cr, ai + ci, ar - cr, ai - ci
            br, bi, dr, di = br + dr, bi + di, br - dr, bi - di
            modes = (cr + di, ci - dr), (ar - br, ai - bi), (cr - di, ci + dr)
            if step:
                modes = (
                    rotated(modes[0], twiddles, turn),
                    rotated(modes[1], twiddles, 2 * turn),
                    rotated(modes[2], twiddles, 3 * turn),
                )
            _write(strip, row, (ar + br, ai + bi))
            _write(strip, row + gap, modes[0])
            _write(strip, row + 2 * gap, modes[1])
            _write(strip, row + 3 * gap, modes[2])


@inlined
def _odd_radix(
    source: Float32Array,
    width: int,
    column: int,
    strip: Float32Array,
    span: int,
    first: int,
    end: int,
    twiddles: Float32Array,
    radix: int,
) -> None:
    """Direct sums, from a copy of the terms in the second half of the strip."""
    size, gap = len(twiddles), span // radix
    stride = size // span
    for block in range(first, end, span):
        for step in range(gap):
            for term in range(radix):
                _write(strip, size + term, _read(source, (block + step + term * gap) * width + column))
            for mode in range(radix):
                real = imaginary = spread(0.0)
                turn, advance = mode * step * stride, mode * gap * stride
                for term in range(radix):
                    ar, ai = rotated(_read(strip, (size + term) * COLUMNS), twiddles, turn)
                    real, imaginary = real + ar, imaginary + ai
                    turn += advance - (size if turn + advance >= size else 0)
                _write(strip, block + step + mode * gap, (real, imaginary))


@inlined
def mode_of_strip(strip: Float32Array, plan: Plan, mode: int) -> tuple[Complex, Complex]:
    """Twice sum_j x_j exp(-2 pi i j mode / size): for the first LANES columns, and for the others."""
    ar, ai = _read(strip, plan.slot_of_mode[mode] * COLUMNS)
    br, bi = _read(strip, plan.slot_of_mode[-mode] * COLUMNS)
    return (ar + br, ai - bi), (ai + bi, br - ar)
