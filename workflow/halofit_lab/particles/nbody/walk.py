"""The short-range force: one walk of the tree for each small group of active particles."""

from typing import NamedTuple

import numpy as np
from numba import prange

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.nbody.buffers import aligned_zeros
from halofit_lab.particles.nbody.cells import Cells, cell_at
from halofit_lab.particles.nbody.compiler import inlined, kernel, take_ticket, threaded
from halofit_lab.particles.nbody.pairs import Group, Triple, distance2_to_box, sum_pairs
from halofit_lab.particles.nbody.simd import (
    LANES,
    Vector,
    both,
    but_not,
    count_true,
    first_lanes,
    lane,
    load,
    load_quad,
    maximum,
    minimum,
    quad,
    spread,
    store,
    store_packed,
)
from halofit_lab.particles.nbody.tree import FAR_AWAY, GROUP_SIZE, LEAF_SIZE, LINK, MASS, MOMENT, RADIUS, Tree

_MOST_SOURCES = 1024  # A longer list is summed in pieces, which stay in the first-level cache.
_MOST_LEAVES = 64
_SOURCE_CAPACITY = _MOST_SOURCES + (_MOST_LEAVES + LANES + 3) * LANES
_STACK_CAPACITY = 8192
_TASKS_PER_WORKER = 128


class Criteria(NamedTuple):
    """Lengths are in cut-off radii."""

    spline_radius: np.float32
    tolerance: np.float32  # The largest quadrupole force left out with a node, over the target's acceleration.
    angle2: np.float32  # The square of the opening angle.
    soft_core2: np.float32
    force_unit: np.float32  # One particle's acceleration at unit distance, in box units.
    depth_unit: np.float32
    tide_unit: np.float32
    own_tide: np.float32  # What a particle adds to its own tide.


class Lists(NamedTuple):
    """Scratch space, with a row for each worker."""

    members: IntArray
    targets: Float32Array
    sums: Float32Array
    sources: Float32Array
    order: IntArray
    stack: IntArray
    leaf_starts: IntArray
    leaf_masses: Float32Array
    tallies: IntArray  # Targets and pairs so far.
    ticket: IntArray


def new_lists(workers: int) -> Lists:
    return Lists(
        members=aligned_zeros((workers, GROUP_SIZE + LANES), np.int32),
        targets=aligned_zeros((workers, GROUP_SIZE + 4, 4)),
        sums=aligned_zeros((workers, GROUP_SIZE + 4, 8)),
        sources=aligned_zeros((workers, 4, _SOURCE_CAPACITY)),
        order=aligned_zeros((workers, _SOURCE_CAPACITY), np.int32),
        stack=aligned_zeros((workers, _STACK_CAPACITY), np.int32),
        leaf_starts=aligned_zeros((workers, _MOST_LEAVES + 2 * LANES), np.int32),
        leaf_masses=aligned_zeros((workers, _MOST_LEAVES + 2 * LANES)),
        tallies=aligned_zeros((workers, 16), np.int64),
        ticket=aligned_zeros((16,), np.int64),
    )


@inlined
def _append(sources: Float32Array, listed: int, x: Vector, y: Vector, z: Vector, chosen: Vector) -> int:
    store_packed(sources, (0, listed), x, chosen)
    store_packed(sources, (1, listed), y, chosen)
    store_packed(sources, (2, listed), z, chosen)
    return listed + count_true(chosen)


@inlined
def _walk_cell(
    cells: Cells,
    tree: Tree,
    lists: Lists,
    worker: int,
    group: Group,
    root: int,
    middle: Triple,
    allowance: np.float32,
    criteria: Criteria,
    with_depth: bool,
    listed: int,
) -> int:
    """List what the group needs of one cell, from whose corner the group's `middle` is measured."""
    nodes, points, sources = tree.nodes, cells.points, group.sources
    stack, leaf_starts, leaf_masses = lists.stack[worker], lists.leaf_starts[worker], lists.leaf_masses[worker]
    stack[0], waiting = root, 1
    while waiting:
        leaves = 0
        while waiting and leaves < _MOST_LEAVES and listed < _MOST_SOURCES:
            waiting -= 1
            node = stack[waiting]
            x = load(nodes, (node, 0, 0)) - middle[0]
            y = load(nodes, (node, 1, 0)) - middle[1]
            z = load(nodes, (node, 2, 0)) - middle[2]
            mass, radius, link = (
                load(nodes, (node, MASS, 0)),
                load(nodes, (node, RADIUS, 0)),
                load(nodes, (node, LINK, 0)),
            )
            gap2 = distance2_to_box(x, y, z, group.half_sides)
            in_range = gap2 < (radius + 1) * (radius + 1)
            # Softening smooths the field of a close node as distance would.
            r2 = maximum(gap2, criteria.soft_core2)
            small = both(load(nodes, (node, MOMENT, 0)) < allowance * r2 * r2, radius * radius < criteria.angle2 * r2)
            whole, opened = both(small, gap2 < 1), but_not(in_range, small)
            store_packed(sources, (MASS, listed), mass, whole)
            listed = _append(sources, listed, x, y, z, whole)
            leaf = both(opened, mass < LEAF_SIZE + 0.5)
            branch = but_not(opened, leaf)
            store_packed(leaf_starts, leaves, link, leaf)
            store_packed(leaf_masses, leaves, mass, leaf)
            store_packed(stack, waiting, link, branch)
            leaves, waiting = leaves + count_true(leaf), waiting + count_true(branch)
        for index in range(leaves):
            slot = leaf_starts[index]
            x, y, z = (
                load(points, (0, slot)) - middle[0],
                load(points, (1, slot)) - middle[1],
                load(points, (2, slot)) - middle[2],
            )
            chosen = both(first_lanes(leaf_masses[index]), distance2_to_box(x, y, z, group.half_sides) < 1)
            store(sources, (MASS, listed), spread(1))
            listed = _append(sources, listed, x, y, z, chosen)
        if listed >= _MOST_SOURCES:
            sum_pairs(group, listed, criteria.spline_radius, with_depth)
            lists.tallies[worker, 1] += listed * group.size
            listed = 0
    return listed


@kernel
def _pull_on_group(
    cells: Cells,
    tree: Tree,
    lists: Lists,
    worker: int,
    cell: int,
    size: int,
    strengths: Float32Array,
    criteria: Criteria,
    with_depth: bool,
    field: Float32Array,
    depths: Float32Array,
) -> None:
    members, targets, sums = lists.members[worker], lists.targets[worker], lists.sums[worker]
    low, high = quad(FAR_AWAY, FAR_AWAY, FAR_AWAY, 1e30), quad(0, 0, 0, 0)
    for member in range(size):
        slot = members[member]
        point = quad(
            cells.points[0, slot], cells.points[1, slot], cells.points[2, slot], strengths[cells.particle[slot]]
        )
        store(targets, (member, 0), point)
        low, high = minimum(low, point), maximum(high, point)
    middle, half = (low + high) * 0.5, (high - low) * 0.5
    store(targets, (size, 0), middle)  # Targets are taken in twos.
    for member in range(size + 1):
        store(targets, (member, 0), load_quad(targets, (member, 0)) - middle)
        store(sums, (member, 0), quad(0, 0, 0, -criteria.own_tide))
        sums[member, 4] = 0
    group = Group(
        size, (lane(half, 0), lane(half, 1), lane(half, 2)), targets, sums, lists.sources[worker], lists.order[worker]
    )
    allowance = criteria.tolerance * lane(low, 3) / criteria.force_unit

    side, width, listed = cells.per_side, np.float32(cells.width), 0
    x, y, z = cell // side**2, cell // side % side, cell % side
    for i in range(-np.int64(lane(low, 0) < 1), 1 + (lane(high, 0) + 1 > width)):
        for j in range(-np.int64(lane(low, 1) < 1), 1 + (lane(high, 1) + 1 > width)):
            for k in range(-np.int64(lane(low, 2) < 1), 1 + (lane(high, 2) + 1 > width)):
                root = cell_at(x + i, y + j, z + k, side)
                if cells.population[root]:
                    there = middle - quad(i, j, k, 0) * width
                    listed = _walk_cell(
                        cells,
                        tree,
                        lists,
                        worker,
                        group,
                        root,
                        (lane(there, 0), lane(there, 1), lane(there, 2)),
                        allowance,
                        criteria,
                        with_depth,
                        listed,
                    )
    sum_pairs(group, listed, criteria.spline_radius, with_depth)
    units = quad(criteria.force_unit, criteria.force_unit, criteria.force_unit, criteria.tide_unit)
    for member in range(size):
        store(field, (cells.particle[members[member]], 0), load_quad(sums, (member, 0)) * units)
        if with_depth:
            depths[cells.particle[members[member]]] = -criteria.depth_unit * sums[member, 4]
    lists.tallies[worker, 0] += size
    lists.tallies[worker, 1] += listed * size


@kernel
def _take_tasks(
    cells: Cells,
    tree: Tree,
    lists: Lists,
    worker: int,
    levels: IntArray,
    active_level: int,
    strengths: Float32Array,
    criteria: Criteria,
    field: Float32Array,
    depths: Float32Array,
) -> None:
    """A task is the groups that start in a range of slots, so that threads share even one dense cell."""
    members, last = lists.members[worker], len(cells.start) - 1
    slots = cells.start[last] + cells.population[last]
    span, cell = slots // (_TASKS_PER_WORKER * len(lists.members)) + 1, 0
    while True:
        begin = take_ticket(lists.ticket) * span
        if begin >= slots:
            return
        while cell < last and cells.start[cell + 1] <= begin:
            cell += 1
        for current in range(cell, last + 1):
            first = cells.start[current]
            if first >= begin + span:
                break
            end = min(first + cells.population[current], begin + span)
            while first < end:
                following = first + tree.group_size[first]
                if first >= begin:
                    size = 0
                    for slot in range(first, following):
                        members[size] = slot
                        size += levels[cells.particle[slot]] >= active_level
                    if size:
                        _pull_on_group(
                            cells,
                            tree,
                            lists,
                            worker,
                            current,
                            size,
                            strengths,
                            criteria,
                            active_level == 0,
                            field,
                            depths,
                        )
                first = following


@threaded
def walk_tree(
    cells: Cells,
    tree: Tree,
    lists: Lists,
    levels: IntArray,
    active_level: int,
    strengths: Float32Array,
    criteria: Criteria,
    field: Float32Array,
    depths: Float32Array,
) -> None:
    """Set `field` for the particles at `active_level` or deeper. The potential is summed only when all are active."""
    for worker in prange(len(lists.members)):
        _take_tasks(cells, tree, lists, np.int64(worker), levels, active_level, strengths, criteria, field, depths)
