"""Periodic convolution of a mesh with a kernel that is even along each axis, in place.

A Hartley transform along each axis diagonalises such a kernel, and stays real.
"""

from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import Float32Array, FloatArray, IntArray
from halofit_lab.particles.strip_fft import COLUMNS, Plan, mode_of_strip, plan_transform, strip_shape, transform_strip
from halofit_lab.particles.vectors.buffers import aligned_zeros
from halofit_lab.particles.vectors.compiler import inlined, kernel, task
from halofit_lab.particles.vectors.simd import (
    LANES,
    MOST_LANES,
    load,
    load_quad,
    store,
    transpose_tile,
)
from halofit_lab.particles.vectors.team import Team, next_task

SIZES = sorted(2 * MOST_LANES * 2**twos * 3**threes for twos in range(8) for threes in range(3))


class Response(NamedTuple):
    """A kernel's transform: `radial`, times each axis's `weight`, over the sum of each axis's `k2`."""

    weight: FloatArray  # By wavenumber, from 0 to size/2.
    radial: FloatArray  # By the sum of the wavenumbers' squares.
    k2: FloatArray  # By wavenumber.


class _Scratch(NamedTuple):
    """With a row for each worker."""

    planes: Float32Array
    strips: Float32Array
    factors: Float32Array


def mesh_shape(size: int) -> tuple[int, int, int]:
    """The spare row and columns keep strided access from colliding in the cache."""
    return size, size + 1, size + MOST_LANES


class Convolution:
    def __init__(self, size: int, team: Team) -> None:
        self._plan, self._team = plan_transform(size), team
        self._scratch = _Scratch(
            planes=aligned_zeros((team.size, size, size + MOST_LANES)),
            strips=aligned_zeros((team.size, *strip_shape(size))),
            factors=aligned_zeros((team.size, size // 2 + 1, size)),
        )

    def apply(self, mesh: Float32Array, response: Response) -> None:
        """The first four spare columns stand for the first four columns: they are added before, and copied after."""
        for phase in range(3):
            self._team.run(_convolve, phase, mesh, response, self._plan, self._scratch)


@kernel
def _hartley(source: Float32Array, target: Float32Array, plan: Plan, strip: Float32Array) -> None:
    """Twice the Hartley transform down the first axis. The target may be the source."""
    size = len(plan.twiddles)
    for column in range(0, size, COLUMNS):
        transform_strip(source, column, plan, strip)
        for mode in range(size // 2 + 1):
            mirror = size - mode if mode else 0
            (ar, ai), (br, bi) = mode_of_strip(strip, plan, mode)
            store(target, (mode, column), ar - ai)
            store(target, (mode, column + LANES), br - bi)
            store(target, (mirror, column), ar + ai)
            store(target, (mirror, column + LANES), br + bi)


@inlined
def _transform_plane(plane: Float32Array, plan: Plan, spare: Float32Array, strip: Float32Array) -> None:
    """Transform both axes and swap them, which is its own inverse."""
    size = len(spare)
    _hartley(plane, plane, plan, strip)
    for row in range(0, size, LANES):
        for column in range(0, size, LANES):
            transpose_tile(plane, (row, column), spare, (column, row))
    _hartley(spare, plane, plan, strip)


@inlined
def _tabulate(response: Response, mode: int, factors: Float32Array) -> None:
    """One sheet of the response. A table of all would take a quarter of the mesh's memory, and as long to read."""
    size = factors.shape[1]
    weight, k2 = response.weight, response.k2
    # Each of the six transforms gives twice the unnormalised Hartley transform.
    scale = weight[mode] / (64 * size**3)
    for i in range(len(factors)):
        for j in range(i + 1):
            radial = response.radial[np.uint64(mode * mode + i * i + j * j)]
            factors[i, j] = factors[j, i] = scale * weight[i] * weight[j] * radial / (k2[mode] + k2[i] + k2[j])
    for i in range(len(factors)):
        for j in range(1, size // 2):
            factors[i, np.uint64(size - j)] = factors[i, j]


@inlined
def _filter_sheet(
    mesh: Float32Array, row: int, factors: Float32Array, plan: Plan, spare: Float32Array, strip: Float32Array
) -> None:
    """Transform across the planes, multiply and transform back, while this row of each is in the cache."""
    size = len(spare)
    for plane in range(size):
        for column in range(0, size, LANES):
            store(spare, (plane, column), load(mesh, (plane, row, column)))
    _hartley(spare, spare, plan, strip)
    for plane in range(size):
        for column in range(0, size, LANES):
            factor = load(factors, (min(plane, size - plane), column))
            store(spare, (plane, column), load(spare, (plane, column)) * factor)
    _hartley(spare, spare, plan, strip)
    for plane in range(size):
        for column in range(0, size, LANES):
            store(mesh, (plane, row, column), load(spare, (plane, column)))


@task
def _convolve(
    worker: int, tickets: IntArray, phase: int, mesh: Float32Array, response: Response, plan: Plan, scratch: _Scratch
) -> None:
    size, spare, strip, factors = len(mesh), scratch.planes[worker], scratch.strips[worker], scratch.factors[worker]
    while True:
        index = next_task(worker, tickets, size // 2 + 1 if phase == 1 else size)
        if index < 0:
            break
        if phase == 1:
            _tabulate(response, index, factors)
            for mirrored in range(2 if 0 < index < size // 2 else 1):
                _filter_sheet(mesh, size - index if mirrored else index, factors, plan, spare, strip)
            continue
        plane = mesh[index]
        for row in range(size if phase == 0 else 0):
            store(plane, (row, 0), load_quad(plane, (row, 0)) + load_quad(plane, (row, size)))
        _transform_plane(plane, plan, spare, strip)
        for row in range(size if phase == 2 else 0):
            store(plane, (row, size), load_quad(plane, (row, 0)))
