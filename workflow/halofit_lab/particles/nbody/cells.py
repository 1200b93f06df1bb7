"""A coarse grid of cells. At each long step the particles are sorted into it, and that is their home until the next.

All sorts are stable counting sorts, so the order within a cell does not depend on the number of threads.
"""

from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import IntArray
from halofit_lab.particles.nbody.records import POSITION, Records, cell_along, coordinates, position_after
from halofit_lab.particles.tasks import run_tasks, slices
from halofit_lab.particles.vectors.buffers import aligned_zeros
from halofit_lab.particles.vectors.compiler import inlined, task
from halofit_lab.particles.vectors.simd import MOST_LANES, load_quad, store
from halofit_lab.particles.vectors.team import Team


class Bins(NamedTuple):
    """The bookkeeping of one counting sort into cells."""

    per_side: int
    start: IntArray  # The first slot of each cell, and then the end of the last.
    population: IntArray
    cursors: IntArray  # (workers, cells): each worker's counts, and then its next slots.


def new_bins(per_side: int, workers: int) -> Bins:
    cells = per_side**3
    cursors = aligned_zeros((workers, cells + MOST_LANES), np.int32)
    return Bins(per_side, np.zeros(cells + 1, np.int64), np.zeros(cells, np.int64), cursors)


def sort_into_cells(records: Records, lapse: np.float32, homes: Bins, spare: Records, team: Team) -> None:
    """Drift every particle to the end of the long step, and put the records in the order of their cells."""
    team.run(_drift_and_count, records, lapse, homes)
    lay_out(homes, 0, team)
    team.run(_scatter, records, homes, spare)
    run_tasks(lambda part: np.copyto(records[part], spare[part]), slices(len(records), 2**18), team.size)


def lay_out(bins: Bins, padding: int, team: Team) -> None:
    """Turn the counts into slots, leaving `padding` free after each cell that is not empty."""
    ends = np.cumsum([0, *team.run(_add_counts, bins, padding)])
    team.run(_give_slots, bins, padding, ends)
    bins.start[-1] = ends[-1]


@inlined
def share_of(count: int, worker: int, workers: int) -> tuple[np.uint64, np.uint64]:
    """The range of items that falls to a worker. Unsigned indices spare numba its test for negative ones."""
    return np.uint64(worker * count // workers), np.uint64((worker + 1) * count // workers)


@inlined
def wrapped(index: int, size: int) -> int:
    """For an index that is at most `size` out of range."""
    return index + size if index < 0 else index - size if index >= size else index


@inlined
def cell_of(x: np.uint32, y: np.uint32, z: np.uint32, side: int) -> np.uint64:
    return np.uint64((cell_along(x, side) * side + cell_along(y, side)) * side + cell_along(z, side))


@task
def _drift_and_count(worker: int, tickets: IntArray, records: Records, lapse: np.float32, homes: Bins) -> None:
    counts, side = homes.cursors[worker], homes.per_side
    for cell in range(len(counts)):
        counts[cell] = 0
    for i in range(*share_of(len(records), worker, len(homes.cursors))):
        position = position_after(records, i, lapse)
        store(records, (i, POSITION), position)
        x, y, z = coordinates(position)
        counts[cell_of(x, y, z, side)] += 1


@task
def _add_counts(worker: int, tickets: IntArray, bins: Bins, padding: int) -> int:
    slots = 0
    for cell in range(*share_of(len(bins.population), worker, len(bins.cursors))):
        population = 0
        for other in range(len(bins.cursors)):
            population += bins.cursors[other, cell]
        bins.population[cell] = population
        slots += population + padding * (population > 0)
    return slots


@task
def _give_slots(worker: int, tickets: IntArray, bins: Bins, padding: int, first_slots: IntArray) -> None:
    slot = first_slots[worker]
    for cell in range(*share_of(len(bins.population), worker, len(bins.cursors))):
        bins.start[cell] = slot
        for other in range(len(bins.cursors)):
            counted = bins.cursors[other, cell]
            bins.cursors[other, cell] = slot
            slot += counted
        slot += padding * (bins.population[cell] > 0)


@task
def _scatter(worker: int, tickets: IntArray, records: Records, homes: Bins, moved: Records) -> None:
    cursors, side = homes.cursors[worker], homes.per_side
    for i in range(*share_of(len(records), worker, len(homes.cursors))):
        cell = cell_of(records[i, POSITION], records[i, POSITION + 1], records[i, POSITION + 2], side)
        slot = cursors[cell]
        cursors[cell] = slot + 1
        store(moved, (slot, 0), load_quad(records, (i, 0)))
        store(moved, (slot, 4), load_quad(records, (i, 4)))
