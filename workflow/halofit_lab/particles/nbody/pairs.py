"""The innermost loop: the short-range force of one list of sources on one group of targets."""

from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.nbody.cells import share_of
from halofit_lab.particles.nbody.force_law import cloud_force, cloud_potential, spline_force, spline_potential
from halofit_lab.particles.nbody.tree import FAR_AWAY, MASS
from halofit_lab.particles.vectors.compiler import inlined, kernel
from halofit_lab.particles.vectors.simd import (
    LANES,
    ROUGH_ROOTS,
    Vector,
    absolute,
    count_true,
    four_totals,
    lane,
    load,
    load_quad,
    maximum,
    minimum,
    rough_inverse_sqrt,
    spread,
    store,
    total,
)

_Sums = tuple[Vector, Vector, Vector, Vector]
_Range = tuple[np.uint64, np.uint64]
Triple = tuple[np.float32, np.float32, np.float32]


CAPACITY = 2352  # Of a list of sources, which is flat: a row of each of x, y, z and MASS. Rows start apart in the page.
_END = -1  # Of a list of vectors. The compiler would unroll a counted loop, and then run out of registers.
_CLUSTER_SIZE = 11  # The most targets that share a choice among the list's vectors.
_NEWTON = 1.5 if ROUGH_ROOTS else 1.0


class Group(NamedTuple):
    """Targets that share a list. Positions here and in the list are relative to the middle of their bounding box."""

    targets: Float32Array  # (GROUP_SIZE, 4).
    sums: Float32Array  # By target: acceleration and tide so far.
    sources: Float32Array
    near: IntArray  # Scratch: where the list's vectors start, for those that need softening.
    far: IntArray  # And for the others.


@inlined
def distance2_to_box(x: Vector, y: Vector, z: Vector, half_sides: Triple) -> Vector:
    dx = maximum(absolute(x) - half_sides[0], 0)
    dy = maximum(absolute(y) - half_sides[1], 0)
    dz = maximum(absolute(z) - half_sides[2], 0)
    return dx * dx + dy * dy + dz * dz


@inlined
def _separation(sources: Float32Array, at: int, target: Triple) -> tuple[Vector, Vector, Vector, Vector]:
    """Its components and its square. The square stops at the cut-off, where the force and the potential vanish."""
    dx = load(sources, at) - target[0]
    dy = load(sources, CAPACITY + at) - target[1]
    dz = load(sources, 2 * CAPACITY + at) - target[2]
    return dx, dy, dz, minimum(dx * dx + 1e-20 + dy * dy + dz * dz, 1)


@inlined
def _distance_and_inverse(r2: Vector) -> tuple[Vector, Vector]:
    inverse = rough_inverse_sqrt(r2)
    r = r2 * inverse
    if ROUGH_ROOTS:
        correction = 1.5 - r * (0.5 * inverse)
        return r * correction, inverse * correction
    return r, inverse


@inlined
def _force_of(
    sources: Float32Array, vectors: IntArray, target: Triple, h: np.float32, softened: bool, sums: _Sums
) -> _Sums:
    """Add to the lanes' sums of acceleration and tide, which are in units of _NEWTON."""
    (x, y, z, tide), vector = sums, np.uint64(0)
    while vectors[vector] != _END:
        at, vector = np.int64(vectors[vector]), vector + np.uint64(1)
        dx, dy, dz, r2 = _separation(sources, at, target)
        if softened:
            r, inverse = _distance_and_inverse(r2)
            force = spline_force(r, r2, inverse * inverse * inverse, h) * (1 / _NEWTON)
        else:
            inverse = rough_inverse_sqrt(r2)
            square = inverse * inverse
            # Newton's step for the cube is 3/2 (5/3 - r^2 square).
            force = square * inverse * (5 / 3 - r2 * square) if ROUGH_ROOTS else square * inverse
        force = (force - cloud_force(r2, 1 / _NEWTON)) * load(sources, MASS * CAPACITY + at)
        x, y, z, tide = x + force * dx, y + force * dy, z + force * dz, tide + force
    return x, y, z, tide


@inlined
def _add_forces(group: Group, members: _Range, h: np.float32) -> None:
    targets, zero = group.targets, spread(0)
    for member in range(*members):
        target = targets[member, 0], targets[member, 1], targets[member, 2]
        near = _force_of(group.sources, group.near, target, h, True, (zero, zero, zero, zero))
        x, y, z, tide = _force_of(group.sources, group.far, target, h, False, near)
        store(group.sums, (member, 0), load_quad(group.sums, (member, 0)) + four_totals(x, y, z, tide) * _NEWTON)


@inlined
def _sum_potential(group: Group, members: _Range, vectors: IntArray, h: np.float32, softened: bool) -> float:
    sources, targets, summed, vector = group.sources, group.targets, 0.0, np.uint64(0)
    while vectors[vector] != _END:
        at, vector, lanes = np.int64(vectors[vector]), vector + np.uint64(1), spread(0)
        for member in range(*members):
            r2 = _separation(sources, at, (targets[member, 0], targets[member, 1], targets[member, 2]))[3]
            r, potential = _distance_and_inverse(r2)
            if softened:
                inverse_h = np.float32(1) / h
                potential = spline_potential(r * inverse_h, potential, inverse_h)
            lanes += potential - cloud_potential(r2)
        summed += total(lanes * load(sources, MASS * CAPACITY + at))
    return summed


@inlined
def _choose_vectors(group: Group, members: _Range, listed: int, h: np.float32, reach: np.float32) -> None:
    """List the vectors that are within `h` of the box around these targets, and the others that are within reach."""
    low = high = load_quad(group.targets, (members[0], 0))
    for member in range(*members):
        low, high = (
            minimum(low, load_quad(group.targets, (member, 0))),
            maximum(high, load_quad(group.targets, (member, 0))),
        )
    middle, half = (low + high) * 0.5, (high - low) * 0.5
    sources, near, far = group.sources, np.uint64(0), np.uint64(0)
    for at in range(0, listed, LANES):
        x = load(sources, at) - lane(middle, 0)
        y = load(sources, CAPACITY + at) - lane(middle, 1)
        z = load(sources, 2 * CAPACITY + at) - lane(middle, 2)
        gap2 = distance2_to_box(x, y, z, (lane(half, 0), lane(half, 1), lane(half, 2)))
        is_near, in_reach = np.uint64(count_true(gap2 < h * h) > 0), np.uint64(count_true(gap2 < reach * reach) > 0)
        group.near[near] = group.far[far] = at
        near, far = near + is_near, far + in_reach - is_near
    group.near[near] = group.far[far] = _END


@kernel
def sum_pairs(group: Group, size: int, listed: int, h: np.float32, reach: np.float32, with_potential: bool) -> float:
    """Add the first `listed` sources to the sums of the first `size` targets, with the spline radius `h`.

    Returns their potential summed over the targets, or 0.
    """
    for row in range(4):
        store(group.sources, row * CAPACITY + listed, spread(0 if row else FAR_AWAY))
    clusters, potential = (size + _CLUSTER_SIZE - 1) // _CLUSTER_SIZE, 0.0
    for cluster in range(clusters):
        members = share_of(size, cluster, clusters)
        _choose_vectors(group, members, listed, h, reach)
        _add_forces(group, members, h)
        if with_potential:
            potential += _sum_potential(group, members, group.near, h, True)
            potential += _sum_potential(group, members, group.far, h, False)
    return potential
