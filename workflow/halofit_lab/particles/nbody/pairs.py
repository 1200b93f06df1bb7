"""The innermost loop: the short-range force of one list of sources on one group of targets.

Each quad of a vector holds one target, and its lanes hold four sources. That keeps the loops long and the lanes full,
whether a group has two targets or thirty.
"""

from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import Float32Array
from halofit_lab.particles.nbody.cells import share_of
from halofit_lab.particles.nbody.force_law import cloud_force, cloud_potential, spline_force, spline_potential
from halofit_lab.particles.nbody.records import as_word
from halofit_lab.particles.nbody.tree import FAR_AWAY, MASS
from halofit_lab.particles.vectors.compiler import inlined, kernel
from halofit_lab.particles.vectors.simd import (
    LANES,
    ROUGH_ROOTS,
    Vector,
    absolute,
    but_not,
    count_true,
    first_lanes,
    lane,
    load,
    load_quad,
    load_repeated,
    maximum,
    minimum,
    quad_totals,
    quad_xs,
    quad_ys,
    quad_zs,
    rough_inverse_sqrt,
    spread,
    store,
    store_packed,
    total,
    where,
)

_Sums = tuple[Vector, Vector, Vector, Vector, Vector]
_Targets = tuple[Vector, Vector, Vector]
Triple = tuple[np.float32, np.float32, np.float32]

CAPACITY = 3376  # Of a list of sources, which is flat: a row of each of x, y, z and MASS. Rows start apart in the page.
_CLUSTER_FOURS = 2  # So many fours of targets share a choice among the sources.
_NEWTON = 1.5 if ROUGH_ROOTS else 1.0


class Law(NamedTuple):
    """One short-range force. Its lengths are in the unit of the points."""

    spline_radius: np.float32
    reach: np.float32  # Sources farther than this from every target are left out.
    scale: np.float32  # The inverse of its cut-off. The sums are in units of that cut-off.


class Group(NamedTuple):
    """Targets that share a list. Positions here and in the list are relative to the middle of their bounding box."""

    targets: Float32Array  # (GROUP_SIZE, 4).
    sums: Float32Array  # By target: acceleration and tide so far.
    sources: Float32Array
    near: Float32Array  # Scratch: a list of the sources that need softening.
    far: Float32Array  # And of the others.


@inlined
def distance2_to_box(x: Vector, y: Vector, z: Vector, half_sides: Triple) -> Vector:
    dx = maximum(absolute(x) - half_sides[0], 0)
    dy = maximum(absolute(y) - half_sides[1], 0)
    dz = maximum(absolute(z) - half_sides[2], 0)
    return dx * dx + dy * dy + dz * dz


@inlined
def _separation(sources: Float32Array, at: np.uint64, targets: _Targets) -> tuple[Vector, Vector, Vector, Vector]:
    """Its components and its square. The square stops at the cut-off, where the force and the potential vanish."""
    dx = load_repeated(sources, at) - targets[0]
    dy = load_repeated(sources, at + np.uint64(CAPACITY)) - targets[1]
    dz = load_repeated(sources, at + np.uint64(2 * CAPACITY)) - targets[2]
    return dx, dy, dz, minimum(dx * dx + 1e-20 + dy * dy + dz * dz, 1)


@inlined
def _holds(sources: Float32Array, at: np.uint64) -> bool:
    """A mass of zero ends a list. The compiler would unroll a counted loop, and then run out of registers."""
    return as_word(sources[at + np.uint64(MASS * CAPACITY)]) != 0


@inlined
def _distance_and_inverse(r2: Vector) -> tuple[Vector, Vector]:
    inverse = rough_inverse_sqrt(r2)
    r = r2 * inverse
    if ROUGH_ROOTS:
        correction = 1.5 - r * (0.5 * inverse)
        return r * correction, inverse * correction
    return r, inverse


@inlined
def _add_sources(
    sources: Float32Array, targets: _Targets, h: np.float32, softened: bool, with_potential: bool, sums: _Sums
) -> _Sums:
    """Add to the lanes' sums of acceleration, tide and potential, which are in units of _NEWTON."""
    (x, y, z, tide, potential), at, inverse_h = sums, np.uint64(0), np.float32(1) / h
    while _holds(sources, at):
        dx, dy, dz, r2 = _separation(sources, at, targets)
        if softened:
            r, inverse = _distance_and_inverse(r2)
            force = spline_force(r, r2, inverse * inverse * inverse, h) * (1 / _NEWTON)
            well = spline_potential(r * inverse_h, inverse, inverse_h) * (1 / _NEWTON)
        else:
            inverse = rough_inverse_sqrt(r2)
            square = inverse * inverse
            # Newton's step for the cube is 3/2 (5/3 - r^2 square).
            force = square * inverse * (5 / 3 - r2 * square) if ROUGH_ROOTS else square * inverse
            well = force * r2
        mass = load_repeated(sources, at + np.uint64(MASS * CAPACITY))
        if with_potential:
            potential += (well - cloud_potential(r2, 1 / _NEWTON)) * mass
        force = (force - cloud_force(r2, 1 / _NEWTON)) * mass
        x, y, z, tide, at = x + force * dx, y + force * dy, z + force * dz, tide + force, at + np.uint64(4)
    return x, y, z, tide, potential


@inlined
def _add_lists(group: Group, member: int, h: np.float32, scale: np.float32, with_potential: bool) -> Vector:
    """Add both lists to the sums of one vector of targets, and return the lanes of their potential."""
    quads, zero = load(group.targets, (member, 0)) * scale, spread(0)
    targets = quad_xs(quads), quad_ys(quads), quad_zs(quads)
    near = _add_sources(group.near, targets, h, True, with_potential, (zero, zero, zero, zero, zero))
    x, y, z, tide, potential = _add_sources(group.far, targets, h, False, with_potential, near)
    store(group.sums, (member, 0), load(group.sums, (member, 0)) + quad_totals(x, y, z, tide) * _NEWTON)
    return potential * _NEWTON


@inlined
def _choose_sources(group: Group, first: int, end: int, listed: int, law: Law) -> None:
    """List the sources that are within the softening of the box around these targets, and the others in reach."""
    h, reach, scale = law
    low = high = load_quad(group.targets, (first, 0))
    for member in range(first, end):
        target = load_quad(group.targets, (member, 0))
        low, high = minimum(low, target), maximum(high, target)
    middle, half = (low + high) * 0.5, (high - low) * 0.5
    sources, near, far, half_sides = group.sources, 0, 0, (lane(half, 0), lane(half, 1), lane(half, 2))
    for at in range(0, listed, LANES):
        rows = (
            load(sources, at),
            load(sources, CAPACITY + at),
            load(sources, 2 * CAPACITY + at),
            load(sources, MASS * CAPACITY + at),
        )
        gap2 = distance2_to_box(
            rows[0] - lane(middle, 0), rows[1] - lane(middle, 1), rows[2] - lane(middle, 2), half_sides
        )
        is_near = gap2 < h * h
        is_far = but_not(gap2 < reach * reach, is_near)
        for row in range(4):
            values = rows[row] if row == MASS else rows[row] * scale
            store_packed(group.near, row * CAPACITY + near, values, is_near)
            store_packed(group.far, row * CAPACITY + far, values, is_far)
        near, far = near + count_true(is_near), far + count_true(is_far)
    _end_list(group.near, near)
    _end_list(group.far, far)


@inlined
def _end_list(sources: Float32Array, listed: int) -> None:
    for row in range(4):
        store(sources, row * CAPACITY + listed, spread(0 if row else FAR_AWAY))


@kernel
def sum_pairs(group: Group, size: int, listed: int, law: Law, with_potential: bool) -> float:
    """Add the first `listed` sources to the sums of the first `size` targets.

    Returns their potential summed over the targets, or 0.
    """
    _end_list(group.sources, listed)
    fours, potential, h = (size + 3) // 4, 0.0, law.spline_radius * law.scale
    clusters = (fours + _CLUSTER_FOURS - 1) // _CLUSTER_FOURS
    for cluster in range(clusters):
        share = share_of(fours, cluster, clusters)
        first, end = 4 * int(np.int64(share[0])), min(4 * int(np.int64(share[1])), size)
        _choose_sources(group, first, end, listed, law)
        for member in range(first, end, LANES // 4):
            if with_potential:  # With a constant, the compiler makes a loop for each case.
                lanes = _add_lists(group, member, h, law.scale, True)
                potential += total(where(first_lanes(4 * (end - member)), lanes, 0))
            else:
                _add_lists(group, member, h, law.scale, False)
    return potential
