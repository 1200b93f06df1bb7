"""The innermost loop: the short-range pull of one list of sources on one group of targets."""

from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.nbody.compiler import inlined, kernel
from halofit_lab.particles.nbody.force_law import cloud_depth, cloud_pull, spline_depth, spline_pull
from halofit_lab.particles.nbody.simd import (
    LANES,
    Vector,
    absolute,
    count_true,
    four_totals,
    inverse_sqrt,
    load,
    load_quad,
    maximum,
    spread,
    store,
    total,
    where,
)
from halofit_lab.particles.nbody.tree import FAR_AWAY, MASS

_Sums = tuple[Vector, Vector, Vector, Vector, Vector]
Triple = tuple[np.float32, np.float32, np.float32]


class Group(NamedTuple):
    """Targets that share a list. Positions here and in the list are relative to the middle of their bounding box."""

    size: int
    half_sides: Triple
    targets: Float32Array  # (GROUP_SIZE, 4).
    sums: Float32Array  # By target: acceleration, tide and depth so far.
    sources: Float32Array  # (4, capacity): x, y, z, MASS.
    order: IntArray  # Scratch: the list's vectors, those that need softening first.


@inlined
def distance2_to_box(x: Vector, y: Vector, z: Vector, half_sides: Triple) -> Vector:
    dx = maximum(absolute(x) - half_sides[0], 0)
    dy = maximum(absolute(y) - half_sides[1], 0)
    dz = maximum(absolute(z) - half_sides[2], 0)
    return dx * dx + dy * dy + dz * dz


@inlined
def _add_vector(
    sums: _Sums, sources: Float32Array, at: int, target: Triple, inverse_h: np.float32, softened: bool, with_depth: bool
) -> _Sums:
    dx = load(sources, (0, at)) - target[0]
    dy = load(sources, (1, at)) - target[1]
    dz = load(sources, (2, at)) - target[2]
    r2 = dx * dx + 1e-20 + dy * dy + dz * dz
    inverse_r = inverse_sqrt(r2)
    pull, depth = inverse_r * inverse_r * inverse_r, inverse_r
    if softened:
        u = r2 * inverse_r * inverse_h
        pull, depth = spline_pull(u, pull, inverse_h), spline_depth(u, depth, inverse_h)
    mass = where(r2 < 1, load(sources, (MASS, at)), 0)
    pull = mass * (pull - cloud_pull(r2))
    depth = sums[4] + mass * (depth - cloud_depth(r2)) if with_depth else sums[4]
    return sums[0] + pull * dx, sums[1] + pull * dy, sums[2] + pull * dz, sums[3] + pull, depth


@inlined
def _keep(group: Group, target: int, sums: _Sums, with_depth: bool) -> None:
    found = four_totals(sums[0], sums[1], sums[2], sums[3])
    store(group.sums, (target, 0), load_quad(group.sums, (target, 0)) + found)
    if with_depth:
        group.sums[target, 4] += total(sums[4])


@inlined
def _sum_targets(group: Group, near: int, vectors: int, inverse_h: np.float32, with_depth: bool) -> None:
    """Two targets at a time, to hide the latency of each other's arithmetic."""
    targets, zero = group.targets, spread(0)
    for one in range(0, group.size, 2):
        first = targets[one, 0], targets[one, 1], targets[one, 2]
        second = targets[one + 1, 0], targets[one + 1, 1], targets[one + 1, 2]
        first_sums = second_sums = (zero, zero, zero, zero, zero)
        for vector in range(near):
            at = group.order[vector]
            first_sums = _add_vector(first_sums, group.sources, at, first, inverse_h, True, with_depth)
            second_sums = _add_vector(second_sums, group.sources, at, second, inverse_h, True, with_depth)
        for vector in range(near, vectors):
            at = group.order[vector]
            first_sums = _add_vector(first_sums, group.sources, at, first, inverse_h, False, with_depth)
            second_sums = _add_vector(second_sums, group.sources, at, second, inverse_h, False, with_depth)
        _keep(group, one, first_sums, with_depth)
        _keep(group, one + 1, second_sums, with_depth)


@kernel
def sum_pairs(group: Group, listed: int, spline_radius: np.float32, with_depth: bool) -> None:
    """Add the first `listed` sources to the group's sums."""
    sources = group.sources
    store(sources, (0, listed), spread(FAR_AWAY))
    for row in range(1, 4):
        store(sources, (row, listed), spread(0))
    vectors = (listed + LANES - 1) // LANES
    near, far = 0, vectors
    for at in range(0, listed, LANES):
        gap2 = distance2_to_box(
            load(sources, (0, at)), load(sources, (1, at)), load(sources, (2, at)), group.half_sides
        )
        is_near = count_true(gap2 < spline_radius * spline_radius) > 0
        group.order[near] = group.order[far - 1] = at
        near, far = near + is_near, far - (not is_near)
    if with_depth:
        _sum_targets(group, near, vectors, np.float32(1) / spline_radius, True)
    else:
        _sum_targets(group, near, vectors, np.float32(1) / spline_radius, False)
