"""A k-d tree in each cell, stored with up to LANES children to a node so that one vector operation tests them all."""

from typing import NamedTuple

import numpy as np
from numba import prange

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.nbody.buffers import aligned_zeros
from halofit_lab.particles.nbody.cells import PARTICLE, Cells
from halofit_lab.particles.nbody.compiler import inlined, kernel, take_ticket, threaded
from halofit_lab.particles.nbody.simd import (
    LANES,
    Vector,
    both,
    but_not,
    count_true,
    first_lanes,
    greatest,
    least,
    load,
    maximum,
    minimum,
    spread,
    store,
    store_packed,
    total,
    where,
)

LEAF_SIZE = LANES
GROUP_SIZE = 32  # The most particles that share one walk.
FAR_AWAY = 1e4  # Where unused lanes are put.

# The rows of a node, after the centre of mass. MOMENT is the sum of squared distances from it, and RADIUS the largest.
# LINK is the first slot of a leaf, or the node of any other child.
MASS, MOMENT, RADIUS, LINK = 3, 4, 5, 6
_FIRST, _COUNT, _AXIS, _GROUPED = range(4)
_CUT, _URGENCY = range(2)
_MOST_PENDING = 8192  # Halving float32 intervals ends within 500 levels, and a level adds under LANES entries.


class Tree(NamedTuple):
    nodes: Float32Array  # (nodes, 7, LANES). Node c is the root of cell c.
    links: IntArray  # The same memory, as integers.
    group_size: IntArray  # By slot: the size of the group that starts there.
    parts: IntArray  # (workers, 4, LANES): the children of the node in hand.
    part_shapes: Float32Array  # (workers, 2, LANES).
    pending: IntArray  # (workers, _MOST_PENDING, 4): node, first slot, count, grouped.
    tickets: IntArray  # (2, 16): the next cell, and the next free node.


def new_tree(cells: Cells) -> Tree:
    workers, slots = len(cells.cursors), len(cells.particle)
    # A node has more than LEAF_SIZE particles, and either all its children or only leaves.
    nodes = aligned_zeros((len(cells.start) + slots // LEAF_SIZE + slots // (LANES - 1), LINK + 1, LANES))
    return Tree(
        nodes=nodes,
        links=nodes.view(np.int32),
        group_size=np.zeros(slots, np.uint8),
        parts=aligned_zeros((workers, 4, LANES), np.int64),
        part_shapes=aligned_zeros((workers, 2, LANES)),
        pending=np.zeros((workers, _MOST_PENDING, 4), np.int64),
        tickets=aligned_zeros((2, 16), np.int64),
    )


@inlined
def _load_point(points: Float32Array, slot: int) -> tuple[Vector, Vector, Vector, Vector]:
    return load(points, (0, slot)), load(points, (1, slot)), load(points, (2, slot)), load(points, (PARTICLE, slot))


@inlined
def _store_point(points: Float32Array, slot: int, point: tuple[Vector, Vector, Vector, Vector]) -> None:
    for row in range(4):
        store(points, (row, slot), point[row])


@inlined
def _partition(points: Float32Array, spare: Float32Array, first: int, count: int, axis: int, cut: np.float32) -> int:
    """Move the points below the cut to the front, and return how many there are."""
    end = first + count
    following = _load_point(points, end)
    low = high = first
    for slot in range(first, end, LANES):
        point, inside = _load_point(points, slot), first_lanes(end - slot)
        below = both(load(points, (axis, slot)) < cut, inside)
        above = but_not(inside, below)
        for row in range(4):
            store_packed(points, (row, low), point[row], below)
            store_packed(spare, (row, high), point[row], above)
        low += count_true(below)
        high += count_true(above)
    for slot in range(first, high, LANES):
        _store_point(points, low + slot - first, _load_point(spare, slot))
    _store_point(points, end, following)
    return low - first


@inlined
def _longest_side(points: Float32Array, first: int, count: int) -> tuple[int, np.float32, np.float32]:
    """The axis, middle and length of the longest side of the points' bounding box."""
    low_x = low_y = low_z = spread(FAR_AWAY)
    high_x = high_y = high_z = spread(-FAR_AWAY)
    for step in range(first, first + count, LANES):
        # The last vector overlaps the one before, or has lanes to ignore.
        slot = max(min(step, first + count - LANES), first)
        x, y, z, _ = _load_point(points, slot)
        inside = first_lanes(count)
        low_x, high_x = where(inside, minimum(low_x, x), low_x), where(inside, maximum(high_x, x), high_x)
        low_y, high_y = where(inside, minimum(low_y, y), low_y), where(inside, maximum(high_y, y), high_y)
        low_z, high_z = where(inside, minimum(low_z, z), low_z), where(inside, maximum(high_z, z), high_z)
    lows = least(low_x), least(low_y), least(low_z)
    sides = greatest(high_x) - lows[0], greatest(high_y) - lows[1], greatest(high_z) - lows[2]
    axis = int(sides[1] > sides[0])
    axis = 2 if sides[2] > sides[axis] else axis
    return axis, lows[axis] + np.float32(0.5) * sides[axis], sides[axis]


@inlined
def _describe(points: Float32Array, first: int, count: int, nodes: Float32Array, node: int, child: int) -> None:
    end = first + count
    sum_x = sum_y = sum_z = moment = radius2 = spread(0)
    for slot in range(first, end, LANES):
        x, y, z, _ = _load_point(points, slot)
        inside = first_lanes(end - slot)
        sum_x, sum_y, sum_z = sum_x + where(inside, x, 0), sum_y + where(inside, y, 0), sum_z + where(inside, z, 0)
    share = np.float32(1) / np.float32(count)
    centre = total(sum_x) * share, total(sum_y) * share, total(sum_z) * share
    for slot in range(first, end, LANES):
        x, y, z, _ = _load_point(points, slot)
        dx, dy, dz = x - centre[0], y - centre[1], z - centre[2]
        r2 = where(first_lanes(end - slot), dx * dx + dy * dy + dz * dz, 0)
        moment, radius2 = moment + r2, maximum(radius2, r2)
    for axis in range(3):
        nodes[node, axis, child] = centre[axis]
    nodes[node, MASS, child] = count
    nodes[node, MOMENT, child] = total(moment)
    nodes[node, RADIUS, child] = np.sqrt(greatest(radius2))


@inlined
def _set_part(points: Float32Array, tree: Tree, worker: int, part: int, first: int, count: int, grouped: int) -> None:
    if not grouped and count <= GROUP_SIZE:
        tree.group_size[first] = count
        grouped = 1
    tree.parts[worker, _FIRST, part], tree.parts[worker, _COUNT, part] = first, count
    tree.parts[worker, _GROUPED, part] = grouped
    tree.part_shapes[worker, _URGENCY, part] = -1
    if count > LEAF_SIZE:
        axis, cut, side = _longest_side(points, first, count)
        tree.parts[worker, _AXIS, part], tree.part_shapes[worker, _CUT, part] = axis, cut
        tree.part_shapes[worker, _URGENCY, part] = np.float32(count) * side * side


@kernel
def _divide(cells: Cells, tree: Tree, worker: int, first: int, count: int, grouped: int) -> int:
    """Halve the part whose monopole is worst until a node is full, and return the number of parts."""
    points, parts, shapes = cells.points, tree.parts[worker], tree.part_shapes[worker]
    _set_part(points, tree, worker, 0, first, count, grouped)
    for new in range(1, LANES):
        worst, urgency = 0, shapes[_URGENCY, 0]
        for part in range(1, new):
            worst = part if shapes[_URGENCY, part] > urgency else worst
            urgency = max(urgency, shapes[_URGENCY, part])
        if urgency < 0:
            return new
        first, count, grouped = parts[_FIRST, worst], parts[_COUNT, worst], parts[_GROUPED, worst]
        below = _partition(points, cells.spare_points, first, count, parts[_AXIS, worst], shapes[_CUT, worst])
        if below == 0 or below == count:  # The points coincide.
            below = count // 2
        _set_part(points, tree, worker, worst, first, below, grouped)
        _set_part(points, tree, worker, new, first + below, count - below, grouped)
    return LANES


@kernel
def _build_cell(cells: Cells, tree: Tree, worker: int, cell: int) -> None:
    pending, parts = tree.pending[worker], tree.parts[worker]
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3] = cell, cells.start[cell], cells.population[cell], 0
    waiting = 1
    while waiting:
        waiting -= 1
        node = pending[waiting, 0]
        children = _divide(cells, tree, worker, pending[waiting, 1], pending[waiting, 2], pending[waiting, 3])
        for row in range(LINK + 1):
            store(tree.nodes, (node, row, 0), spread(FAR_AWAY if row < MASS else 0))
        for child in range(children):
            first, count = parts[_FIRST, child], parts[_COUNT, child]
            _describe(cells.points, first, count, tree.nodes, node, child)
            tree.links[node, LINK, child] = first
            if count > LEAF_SIZE:
                # Threads race for node numbers, but the numbers affect no sum.
                pending[waiting, 0] = tree.links[node, LINK, child] = take_ticket(tree.tickets[1])
                pending[waiting, 1], pending[waiting, 2], pending[waiting, 3] = first, count, parts[_GROUPED, child]
                waiting += 1


@kernel
def _build_cells(cells: Cells, tree: Tree, worker: int) -> None:
    """Take rows of cells until none is left."""
    side = cells.per_side
    while True:
        row = take_ticket(tree.tickets[0])
        if row >= side**2:
            return
        for cell in range(row * side, (row + 1) * side):
            if cells.population[cell]:
                _build_cell(cells, tree, worker, cell)


@kernel
def _restart(cells: Cells, tree: Tree) -> None:
    tree.tickets[0, 0], tree.tickets[1, 0] = 0, len(cells.start)


@threaded
def build_tree(cells: Cells, tree: Tree) -> None:
    """Reorders the points within each cell."""
    _restart(cells, tree)
    for worker in prange(len(tree.parts)):
        _build_cells(cells, tree, np.int64(worker))
