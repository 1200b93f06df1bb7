"""The short-range force: one walk of the tree for each small group of active particles."""

from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.nbody.cells import wrapped
from halofit_lab.particles.nbody.neighbourhood import ACTIVE, Points
from halofit_lab.particles.nbody.pairs import CAPACITY, Group, Law, Triple, distance2_to_box, sum_pairs
from halofit_lab.particles.nbody.records import STEPPING, Levels, Records, as_float, as_word
from halofit_lab.particles.nbody.tree import (
    CHILDREN,
    FAR_AWAY,
    GROUP_SIZE,
    LEAF_SIZE,
    LINK,
    MASS,
    MOMENT,
    NODE,
    RADIUS,
    Tree,
)
from halofit_lab.particles.vectors.buffers import aligned_zeros
from halofit_lab.particles.vectors.compiler import inlined, task
from halofit_lab.particles.vectors.simd import (
    LANES,
    MOST_LANES,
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
    prefetch,
    quad,
    spread,
    store,
    store_packed,
)
from halofit_lab.particles.vectors.team import Team, next_task

_MOST_LEAVES = 64  # A longer list is summed in pieces, which stay in the first-level cache.
_BATCH = 12  # Nodes come off the stack so many at a time, so that the processor can work on them together.
_MOST_SOURCES = 1024
_LEAF_CAPACITY = _MOST_LEAVES + (_BATCH + 1) * CHILDREN
assert _MOST_SOURCES + _BATCH * CHILDREN + (_MOST_LEAVES + 1) * LEAF_SIZE <= CAPACITY
_STACK_CAPACITY = 2**17 + 48
_TASKS_PER_WORKER = 256
_MOST_AHEAD = 512  # Points of one cell that are prefetched.
_POTENTIAL_STEPS = 1024  # Potentials are added as whole numbers of such parts, so their order does not matter.


class Criteria(NamedTuple):
    """Lengths are in the unit of the points."""

    law: Law
    tolerance: np.float32  # The largest quadrupole force left out with a node, per unit of the target's acceleration.
    angle2: np.float32  # The square of the opening angle.
    soft_core2: np.float32
    force_unit: np.float32  # One particle's acceleration at the cut-off, in box units.
    tide_unit: np.float32
    own_tide: np.float32  # What a particle adds to its own tide.


class Work(NamedTuple):
    targets: int
    pairs: int
    potential: float  # Summed over the targets, in units of one particle's at the cut-off, without its minus sign.


class _Lists(NamedTuple):
    """One worker's scratch space. Each node or leaf that waits to be opened comes with the number of its cell."""

    group: Group
    members: IntArray  # The targets' slots.
    keys: Float32Array  # By which they are ranked.
    ranked: IntArray  # The same slots, in the order of `Group.targets`.
    middles: Float32Array  # (27, 4): the group's middle, from the corner of each cell around.
    stack: IntArray  # Flat: a row of nodes and a row of cells.
    batch: IntArray  # Rows of a vector's place in the nodes, and its cell.
    leaves: IntArray  # Flat: rows of first slots, cells, and masses as floats.


class _Job(NamedTuple):
    points: Points
    tree: Tree
    records: Records
    levels: Levels
    least_level: int
    criteria: Criteria
    with_potential: bool
    field: Float32Array


class Walker:
    def __init__(self, team: Team) -> None:
        self._team = team
        self._lists = [
            _Lists(
                group=Group(
                    targets=aligned_zeros((GROUP_SIZE, 4)),
                    sums=aligned_zeros((GROUP_SIZE, 4)),
                    sources=aligned_zeros((4 * CAPACITY,)),
                    near=aligned_zeros((4 * CAPACITY,)),
                    far=aligned_zeros((4 * CAPACITY,)),
                ),
                members=aligned_zeros((GROUP_SIZE + MOST_LANES,), np.int32),
                keys=aligned_zeros((GROUP_SIZE,)),
                ranked=aligned_zeros((GROUP_SIZE,), np.int32),
                middles=aligned_zeros((27, 4)),
                stack=aligned_zeros((2 * _STACK_CAPACITY,), np.int32),
                batch=aligned_zeros((_BATCH * CHILDREN // LANES + 1, 2), np.int64),
                leaves=aligned_zeros((3 * _LEAF_CAPACITY,), np.int32),
            )
            for _ in range(team.size)
        ]

    def walk(
        self,
        points: Points,
        tree: Tree,
        records: Records,
        levels: Levels,
        least_level: int,
        criteria: Criteria,
        field: Float32Array,
        *,
        with_potential: bool,
    ) -> Work:
        """Set `field` (N, 4) to the acceleration and tide of the active points that are at `least_level` or deeper."""
        job = _Job(points, tree, records, levels, least_level, criteria, with_potential, field)

        def walk_tree(worker: int, tickets: IntArray) -> tuple[int, int, int]:
            return _take_tasks(worker, tickets, job, self._lists[worker])

        shares = self._team.run(walk_tree)
        targets, pairs, potential = map(sum, zip(*shares, strict=True))
        return Work(targets, pairs, potential / _POTENTIAL_STEPS)


@inlined
def _append(sources: Float32Array, listed: int, x: Vector, y: Vector, z: Vector, chosen: Vector) -> int:
    store_packed(sources, listed, x, chosen)
    store_packed(sources, CAPACITY + listed, y, chosen)
    store_packed(sources, 2 * CAPACITY + listed, z, chosen)
    return listed + count_true(chosen)


@inlined
def _open_nodes(
    job: _Job, lists: _Lists, half_sides: Triple, allowance: np.float32, listed: int, leaves: int, waiting: int
) -> tuple[int, int, int]:
    """Open a batch. Each child in range joins the sources, the leaves or the stack, whose new lengths are returned."""
    criteria, sources, stack, taken = job.criteria, lists.group.sources, lists.stack, min(waiting, _BATCH)
    waiting -= taken
    nodes, vectors = job.tree.nodes, np.uint64(0)
    for at in range(np.uint64(waiting), np.uint64(waiting + taken)):
        for first in range(0, CHILDREN, LANES):
            node = np.int64(stack[at]) * NODE + first
            lists.batch[vectors, 0], lists.batch[vectors, 1] = node, stack[at + np.uint64(_STACK_CAPACITY)]
            vectors += np.uint64(first == 0 or nodes[np.uint64(node + MASS * CHILDREN)] > 0)
    for vector in range(vectors):
        node, cell = lists.batch[vector, 0], np.uint32(lists.batch[vector, 1])
        x = load(nodes, node) - lists.middles[cell, 0]
        y = load(nodes, node + CHILDREN) - lists.middles[cell, 1]
        z = load(nodes, node + 2 * CHILDREN) - lists.middles[cell, 2]
        mass, radius = load(nodes, node + MASS * CHILDREN), load(nodes, node + RADIUS * CHILDREN)
        moment, link = load(nodes, node + MOMENT * CHILDREN), load(nodes, node + LINK * CHILDREN)
        gap2 = distance2_to_box(x, y, z, half_sides)
        in_range = gap2 < (radius + criteria.law.reach) * (radius + criteria.law.reach)
        # Softening smooths the field of a close node as distance would.
        r2 = maximum(gap2, criteria.soft_core2)
        small = both(moment < allowance * r2 * r2, radius * radius < criteria.angle2 * r2)
        whole, opened = both(small, gap2 < criteria.law.reach * criteria.law.reach), but_not(in_range, small)
        store_packed(sources, MASS * CAPACITY + listed, mass, whole)
        listed = _append(sources, listed, x, y, z, whole)
        leaf = both(opened, mass < LEAF_SIZE + 0.5)
        branch = but_not(opened, leaf)
        store_packed(lists.leaves, leaves, link, leaf)
        store(lists.leaves, _LEAF_CAPACITY + leaves, spread(as_float(cell)))
        store_packed(lists.leaves, 2 * _LEAF_CAPACITY + leaves, mass, leaf)
        store_packed(stack, waiting, link, branch)
        store(stack, _STACK_CAPACITY + waiting, spread(as_float(cell)))
        leaves, waiting = leaves + count_true(leaf), waiting + count_true(branch)
    return listed, leaves, waiting


@inlined
def _open_leaves(job: _Job, lists: _Lists, half_sides: Triple, first_leaf: int, end: int, listed: int) -> int:
    rows, sources, leaves, reach = job.points.rows, lists.group.sources, lists.leaves, job.criteria.law.reach
    for leaf in range(np.uint64(first_leaf), np.uint64(end)):
        slot, cell = np.int64(leaves[leaf]), np.uint32(leaves[leaf + np.uint64(_LEAF_CAPACITY)])
        count = np.int32(as_float(leaves[leaf + np.uint64(2 * _LEAF_CAPACITY)]))
        middle = lists.middles[cell, 0], lists.middles[cell, 1], lists.middles[cell, 2]
        for first in range(0, LEAF_SIZE, LANES):
            x = load(rows, (0, slot + first)) - middle[0]
            y = load(rows, (1, slot + first)) - middle[1]
            z = load(rows, (2, slot + first)) - middle[2]
            chosen = both(first_lanes(count - first), distance2_to_box(x, y, z, half_sides) < reach * reach)
            store(sources, MASS * CAPACITY + listed, spread(1))
            listed = _append(sources, listed, x, y, z, chosen)
    return listed


@inlined
def _stack_roots(job: _Job, lists: _Lists, cell: tuple[int, int, int], low: Vector, high: Vector) -> np.int64:
    """Put the cells within reach of the box from `low` to `high` on the stack, and return their number."""
    points, reach = job.points, job.criteria.law.reach
    side, width, waiting = points.bins.per_side, points.width, np.uint64(0)
    for i in range(-np.int64(lane(low, 0) < reach), 1 + (lane(high, 0) + reach > width)):
        for j in range(-np.int64(lane(low, 1) < reach), 1 + (lane(high, 1) + reach > width)):
            pencil = (wrapped(cell[0] + i, side) * side + wrapped(cell[1] + j, side)) * side
            for k in range(3):  # A fixed count costs less than a mispredicted one.
                root = pencil + wrapped(cell[2] + k - 1, side)
                lists.stack[waiting], lists.stack[waiting + np.uint64(_STACK_CAPACITY)] = root, waiting
                store(lists.middles, (waiting, 0), (low + high) * 0.5 - quad(i, j, k - 1, 0) * width)
                reached = lane(low, 2) < reach if k == 0 else lane(high, 2) + reach > width if k == 2 else True
                waiting += np.uint64(reached & (points.bins.population[np.uint64(root)] > 0))
    return np.int64(waiting)


@inlined
def _gather_group(job: _Job, lists: _Lists, size: int) -> tuple[Vector, Vector]:
    """Fill the targets. Returns the least and the greatest of their coordinates and last accelerations.

    They go in order along their longest side, so that neighbours in the list are compact, and reach fewer sources.
    """
    rows, keys, group = job.points.rows, lists.keys, lists.group
    low, high = quad(FAR_AWAY, FAR_AWAY, FAR_AWAY, 1e30), quad(0, 0, 0, 0)
    for member in range(np.uint64(size)):
        slot = np.uint64(lists.members[member])
        acceleration = as_float(job.records[np.uint64(job.points.particle[slot] - ACTIVE), STEPPING])
        point = quad(rows[0, slot], rows[1, slot], rows[2, slot], acceleration)
        store(group.sums, (member, 0), point)  # As scratch space.
        low, high = minimum(low, point), maximum(high, point)
    x, y, z = lane(high - low, 0), lane(high - low, 1), lane(high - low, 2)
    axis = np.uint64(2 if z > max(x, y) else int(y > x))
    for first in range(0, GROUP_SIZE, LANES):
        store(keys, first, spread(FAR_AWAY))
    for member in range(np.uint64(size)):  # The last bits break ties.
        place = as_word(group.sums[member, axis] + np.float32(1))
        keys[member] = as_float(np.uint32(place // GROUP_SIZE * GROUP_SIZE + member))
    for member in range(np.uint64(size)):
        rank = 0
        for first in range(0, GROUP_SIZE, LANES):
            rank += count_true(load(keys, first) < keys[member])
        store(group.targets, (rank, 0), load_quad(group.sums, (member, 0)) - (low + high) * 0.5)
        lists.ranked[np.uint64(rank)] = lists.members[member]
    for member in range(size, (size + 3) // 4 * 4):  # The last four are filled up with targets of no interest.
        store(group.targets, (member, 0), quad(0, 0, 0, 0))
    for member in range((size + 3) // 4 * 4):
        store(group.sums, (member, 0), quad(0, 0, 0, -job.criteria.own_tide))
    return low, high


@inlined
def _force_on_group(job: _Job, lists: _Lists, cell: tuple[int, int, int], size: int) -> tuple[int, float]:
    """Set the field of the first `size` members. Returns the length of their list, and their summed potential."""
    criteria = job.criteria
    low, high = _gather_group(job, lists, size)
    half = (high - low) * 0.5
    half_sides = lane(half, 0), lane(half, 1), lane(half, 2)
    allowance = criteria.tolerance * lane(low, 3)
    waiting, leaves, listed, summed, potential = _stack_roots(job, lists, cell, low, high), 0, 0, 0, 0.0
    while waiting or leaves:
        while waiting and leaves < _MOST_LEAVES and listed < _MOST_SOURCES:
            listed, leaves, waiting = _open_nodes(job, lists, half_sides, allowance, listed, leaves, waiting)
        left = max(leaves - _MOST_LEAVES, 0)
        listed, leaves = _open_leaves(job, lists, half_sides, left, leaves, listed), left
        if listed >= _MOST_SOURCES or not (waiting or leaves):
            potential += sum_pairs(lists.group, size, listed, criteria.law, job.with_potential)
            summed, listed = summed + listed, 0
    units = quad(criteria.force_unit, criteria.force_unit, criteria.force_unit, criteria.tide_unit)
    for member in range(np.uint64(size)):
        particle = job.points.particle[np.uint64(lists.ranked[member])] - ACTIVE
        store(job.field, (particle, 0), load_quad(lists.group.sums, (member, 0)) * units)
    return summed, potential


@inlined
def _prefetch_particle(job: _Job, slot: np.uint64) -> None:
    """A spare slot holds junk, but a prefetch of any address is harmless."""
    particle = max(job.points.particle[slot] - ACTIVE, 0)
    prefetch(job.records, (particle, STEPPING))
    prefetch(job.field, (particle, 0))


@inlined
def _prefetch_cells_ahead(job: _Job, cell: int) -> None:
    """Ask for the roots and first points of the three cells that the next cell's walks will be the first to need."""
    bins, side = job.points.bins, job.points.bins.per_side
    for plane in range(-1, 2):
        ahead = np.uint64(wrapped(cell + plane * side * side + side + 2, len(bins.population)))
        if ahead >= len(bins.population) or not bins.population[ahead]:
            continue
        for row in range(0, NODE, CHILDREN):
            prefetch(job.tree.nodes, np.int64(ahead) * NODE + row)
        for slot in range(bins.start[ahead], bins.start[ahead] + min(bins.population[ahead], _MOST_AHEAD), MOST_LANES):
            for axis in range(3):
                prefetch(job.points.rows, (axis, slot))


@task
def _take_tasks(worker: int, tickets: IntArray, job: _Job, lists: _Lists) -> tuple[int, int, int]:
    """A task is the groups that start in a range of slots, so that threads share even one dense cell."""
    bins, side = job.points.bins, job.points.bins.per_side
    slots, targets, pairs, potential, cell = bins.start[-1], 0, 0, 0, 0
    span = slots // (_TASKS_PER_WORKER * len(bins.cursors)) + GROUP_SIZE
    while True:
        begin = next_task(worker, tickets, -(-slots // span)) * span
        if begin < 0:
            break
        cell = 0 if bins.start[cell] > begin else cell
        while bins.start[cell + 1] <= begin:
            cell += 1
        for current in range(cell, len(bins.population)):
            first = bins.start[current]
            if first >= begin + span:
                break
            if first >= begin and bins.population[current]:
                _prefetch_cells_ahead(job, current)
            while first < min(bins.start[current] + bins.population[current], begin + span):
                following, size = first + job.tree.group_size[np.uint64(first)], 0
                for slot in range(np.uint64(first if first >= begin else following), np.uint64(following)):
                    lists.members[np.uint64(size)] = slot
                    particle = job.points.particle[slot] - ACTIVE
                    size += (particle >= 0) & (job.levels[np.uint64(max(particle, 0))] >= job.least_level)
                    _prefetch_particle(job, min(slot + np.uint64(GROUP_SIZE), np.uint64(slots)))
                if size:
                    place = current // side**2, current // side % side, current % side
                    listed, found = _force_on_group(job, lists, place, size)
                    targets, pairs = targets + size, pairs + size * listed
                    potential += int(np.rint(found * _POTENTIAL_STEPS))
                first = following
    return targets, pairs, potential
