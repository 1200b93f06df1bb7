"""A k-d tree in each cell, stored with up to 16 children to a node so that vector operations test them together."""

from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import Float32Array, IntArray
from halofit_lab.particles.nbody.neighbourhood import PARTICLE, Points
from halofit_lab.particles.vectors.buffers import aligned_zeros
from halofit_lab.particles.vectors.compiler import inlined, task
from halofit_lab.particles.vectors.simd import (
    LANES,
    MOST_LANES,
    Vector,
    both,
    but_not,
    count_true,
    fetch_and_add,
    first_lanes,
    four_totals,
    greatest,
    lane,
    least,
    load,
    maximum,
    minimum,
    quad,
    spread,
    store,
    store_packed,
    total,
    where,
)
from halofit_lab.particles.vectors.team import Team, next_task

CHILDREN = MOST_LANES  # The same on every processor, so that they all sum the same forces.
LEAF_SIZE = 2 * MOST_LANES
GROUP_SIZE = 32  # The most particles that share one walk.
FAR_AWAY = 1e4  # Where unused lanes are put.

# The rows of a node, after the centre of mass. MOMENT is the sum of squared distances from it, and RADIUS the largest.
# LINK is the first slot of a leaf, or the node of any other child.
MASS, MOMENT, RADIUS, LINK = 3, 4, 5, 6
NODE = (LINK + 1) * CHILDREN  # Words.
_FIRST, _COUNT, _AXIS, _GROUPED = range(4)
_CUT, _PRIORITY = range(2)
_MOST_PENDING = 8192  # Halving float32 intervals ends within 500 levels, and a level adds under CHILDREN entries.
_CELLS_PER_TASK = 8


class Tree(NamedTuple):
    nodes: Float32Array  # Flat, with NODE words for each. Node c is the root of cell c.
    links: IntArray  # The same memory, as integers.
    group_size: IntArray  # By slot: the size of the group that starts there.


class _Scratch(NamedTuple):
    parts: IntArray  # (workers, 4, CHILDREN): the children of the node in hand.
    part_shapes: Float32Array  # (workers, 2, CHILDREN).
    pending: IntArray  # (workers, _MOST_PENDING, 4): node, first slot, count, grouped.
    spare_rows: Float32Array  # (workers, 4, slots): room for the points of one cell.
    next_node: IntArray


def nodes_shape(slots: int, cells: int) -> tuple[int]:
    """Room for the most that there can be. A small part is used, and pages that are never written take no memory."""
    # A node has more than LEAF_SIZE particles, and either all its children or only leaves.
    return (NODE * (cells + slots // LEAF_SIZE + slots // (CHILDREN - 1)),)


class TreeBuilder:
    def __init__(self, nodes: Float32Array, slots: int, team: Team) -> None:
        """`nodes` is storage of `nodes_shape`."""
        self._tree, self._team = Tree(nodes, nodes.view(np.int32), np.zeros(slots, np.uint8)), team
        self._scratch = _Scratch(
            parts=aligned_zeros((team.size, 4, CHILDREN), np.int64),
            part_shapes=aligned_zeros((team.size, 2, CHILDREN)),
            pending=np.zeros((team.size, _MOST_PENDING, 4), np.int64),
            spare_rows=aligned_zeros((team.size, 4, 0)),
            next_node=aligned_zeros((16,), np.int64),
        )

    def build(self, points: Points) -> Tree:
        """Reorders the points within each cell."""
        if (room := int(points.bins.population.max()) + MOST_LANES) > self._scratch.spare_rows.shape[2]:
            spare_rows = aligned_zeros((self._team.size, 4, (room // 512 + 1) * 1024 + 208))
            self._scratch = self._scratch._replace(spare_rows=spare_rows)
        self._scratch.next_node[0] = len(points.bins.population)
        self._team.run(_build_cells, points, self._tree, self._scratch)
        return self._tree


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
    low, high = first, 0
    for slot in range(first, end, LANES):
        point, inside = _load_point(points, slot), first_lanes(end - slot)
        below = both(load(points, (axis, slot)) < cut, inside)
        above = but_not(inside, below)
        for row in range(4):
            store_packed(points, (row, low), point[row], below)
            store_packed(spare, (row, high), point[row], above)
        low += count_true(below)
        high += count_true(above)
    for slot in range(0, high, LANES):
        _store_point(points, low + slot, _load_point(spare, slot))
    _store_point(points, end, following)
    return low - first


@inlined
def _longest_side(points: Float32Array, first: int, count: int) -> tuple[int, np.float32, np.float32]:
    """The axis, middle and length of the longest side of the points' bounding box."""
    low_x, low_y, low_z, _ = _load_point(points, first + count - LANES)  # The last vector overlaps the one before.
    high_x, high_y, high_z = low_x, low_y, low_z
    for slot in range(first, first + count - LANES, LANES):
        x, y, z, _ = _load_point(points, slot)
        low_x, low_y, low_z = minimum(low_x, x), minimum(low_y, y), minimum(low_z, z)
        high_x, high_y, high_z = maximum(high_x, x), maximum(high_y, y), maximum(high_z, z)
    lows = least(low_x), least(low_y), least(low_z)
    sides = greatest(high_x) - lows[0], greatest(high_y) - lows[1], greatest(high_z) - lows[2]
    axis = int(sides[1] > sides[0])
    axis = 2 if sides[2] > sides[axis] else axis
    return axis, lows[axis] + np.float32(0.5) * sides[axis], sides[axis]


@inlined
def _word(node: int, row: int, child: int) -> np.uint64:
    return np.uint64(node * NODE + row * CHILDREN + child)


@inlined
def _describe(points: Float32Array, first: int, count: int, nodes: Float32Array, node: int, child: int) -> None:
    end = first + count
    # Measured from one of the points, the centre of a tight clump keeps its precision.
    x0, y0, z0 = points[0, np.uint64(first)], points[1, np.uint64(first)], points[2, np.uint64(first)]
    sum_x = sum_y = sum_z = moment = radius2 = spread(0)
    for block in range(first, end, LEAF_SIZE):  # So that a leaf takes one turn, whatever its size.
        for lanes in range(0, LEAF_SIZE, LANES):
            x, y, z, _ = _load_point(points, block + lanes)
            inside = first_lanes(end - block - lanes)
            sum_x += where(inside, x - x0, 0)
            sum_y += where(inside, y - y0, 0)
            sum_z += where(inside, z - z0, 0)
    centre = quad(x0, y0, z0, 0) + four_totals(sum_x, sum_y, sum_z, sum_z) * (np.float32(1) / np.float32(count))
    for block in range(first, end, LEAF_SIZE):
        for lanes in range(0, LEAF_SIZE, LANES):
            x, y, z, _ = _load_point(points, block + lanes)
            dx, dy, dz = x - lane(centre, 0), y - lane(centre, 1), z - lane(centre, 2)
            r2 = where(first_lanes(end - block - lanes), dx * dx + dy * dy + dz * dz, 0)
            moment, radius2 = moment + r2, maximum(radius2, r2)
    for axis in range(3):
        nodes[_word(node, axis, child)] = lane(centre, axis)
    nodes[_word(node, MASS, child)] = count
    nodes[_word(node, MOMENT, child)] = total(moment)
    nodes[_word(node, RADIUS, child)] = np.sqrt(greatest(radius2))


@inlined
def _set_part(
    points: Float32Array,
    tree: Tree,
    parts: IntArray,
    shapes: Float32Array,
    part: int,
    first: int,
    count: int,
    grouped: int,
) -> None:
    if not grouped:  # A part that is split again overwrites this.
        tree.group_size[np.uint64(first)] = count
    parts[_FIRST, part], parts[_COUNT, part], parts[_GROUPED, part] = first, count, count <= GROUP_SIZE
    shapes[_PRIORITY, part] = -1
    if count > LEAF_SIZE:
        parts[_AXIS, part], shapes[_CUT, part], side = _longest_side(points, first, count)
        shapes[_PRIORITY, part] = np.float32(count) * side * side


@inlined
def _divide(
    points: Float32Array, tree: Tree, scratch: _Scratch, worker: int, first: int, count: int, grouped: int
) -> int:
    """Halve the part whose monopole is worst until a node is full, and return the number of parts."""
    parts, shapes = scratch.parts[worker], scratch.part_shapes[worker]
    _set_part(points, tree, parts, shapes, 0, first, count, grouped)
    for new in range(1, CHILDREN):
        worst, priority = 0, shapes[_PRIORITY, 0]
        for part in range(1, new):
            worst = part if shapes[_PRIORITY, part] > priority else worst
            priority = max(priority, shapes[_PRIORITY, part])
        if priority < 0:
            return new
        first, count, grouped = parts[_FIRST, worst], parts[_COUNT, worst], parts[_GROUPED, worst]
        below = _partition(points, scratch.spare_rows[worker], first, count, parts[_AXIS, worst], shapes[_CUT, worst])
        if below == 0 or below == count:  # The points coincide.
            below = count // 2
        _set_part(points, tree, parts, shapes, worst, first, below, grouped)
        _set_part(points, tree, parts, shapes, new, first + below, count - below, grouped)
    return CHILDREN


@inlined
def _build_cell(points: Points, tree: Tree, scratch: _Scratch, worker: int, cell: int) -> None:
    pending, parts, bins = scratch.pending[worker], scratch.parts[worker], points.bins
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3] = cell, bins.start[cell], bins.population[cell], 0
    waiting = 1
    while waiting:
        waiting -= 1
        node, first, count, grouped = pending[waiting, 0], pending[waiting, 1], pending[waiting, 2], pending[waiting, 3]
        children = _divide(points.rows, tree, scratch, worker, first, count, grouped)
        for row in range(LINK + 1):
            for lanes in range(0, CHILDREN, LANES):
                store(tree.nodes, _word(node, row, lanes), spread(FAR_AWAY if row < MASS else 0))
        for child in range(children):
            first, count = parts[_FIRST, child], parts[_COUNT, child]
            _describe(points.rows, first, count, tree.nodes, node, child)
            tree.links[_word(node, LINK, child)] = first
            if count > LEAF_SIZE:
                # Threads race for node numbers, but the numbers affect no sum.
                pending[waiting, 0] = tree.links[_word(node, LINK, child)] = fetch_and_add(scratch.next_node, 1)
                pending[waiting, 1], pending[waiting, 2], pending[waiting, 3] = first, count, parts[_GROUPED, child]
                waiting += 1


@task
def _build_cells(worker: int, tickets: IntArray, points: Points, tree: Tree, scratch: _Scratch) -> None:
    population = points.bins.population
    while True:
        first = next_task(worker, tickets, -(-len(population) // _CELLS_PER_TASK)) * _CELLS_PER_TASK
        if first < 0:
            break
        for cell in range(first, min(first + _CELLS_PER_TASK, len(population))):
            if population[cell]:
                _build_cell(points, tree, scratch, worker, cell)
