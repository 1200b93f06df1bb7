"""Kicks, and the choice of each particle's time step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import Float32Array, FloatArray, IntArray
from halofit_lab.particles.nbody.records import (
    BLOCK,
    LEVEL_BITS,
    MOMENTUM,
    POSITION,
    STEPPING,
    Levels,
    Records,
    active_bits,
    as_float,
    as_word,
    level_of,
    position_after,
)
from halofit_lab.particles.vectors.compiler import inlined, task
from halofit_lab.particles.vectors.simd import (
    Vector,
    add_rounded,
    greatest,
    lane,
    load_quad,
    lowest_bit,
    maximum,
    prefetch,
    quad,
    store,
    total,
)
from halofit_lab.particles.vectors.team import Team, next_task

TIDE = 3  # The column of `Particles.short`.
_OLD_LEVEL_SHIFT = 4
_CELLS_PER_TASK = 64  # Sums are made per task and then added, so they do not depend on the threads.


class Particles(NamedTuple):
    records: Records
    long: Float32Array  # (N, 3): the mesh's acceleration. Rows are loaded as quads, so a word must follow the last.
    short: Float32Array  # (N, 4): the tree's acceleration and tide, for the particles that are active.
    home_start: IntArray  # The first record of each cell, and then the end of the last.
    deepest: NDArray[np.uint8]  # The deepest level in each cell.


class Kick(NamedTuple):
    """What happens to active particles at one tick. A step may be closed, opened, or both."""

    active_level: int
    closing: Float32Array  # By level.
    opening: Float32Array
    lapse: np.float32  # Since the start of the long step, from `in_fixed_steps`.
    level_limit: np.float32  # The criterion above which level 0 is too long. It grows fourfold per level.
    tidal_length: np.float32  # The time-step criterion is the short-range acceleration, plus this times the tide.
    inner: bool  # Whether `short` holds only the inner force.
    keeps_levels: bool
    # A particle that ends a step this deep is owed a top-up. Until then, its entry in `Levels` holds the old level too.
    owed_from: int
    tops_up: bool  # Whether `closing` is by that old level, which is 0 if nothing is owed.


class Tally(NamedTuple):
    """Over the particles that were kicked."""

    momentum_squared: float  # A sum.
    short_acceleration: float  # A sum of sizes.
    largest_criterion: float
    largest_speed: float  # Of a component of the momentum.
    deepest: int


def kick_particles(particles: Particles, levels: Levels, kick: Kick, team: Team) -> Tally:
    """Also gives the active particles their next levels."""
    tallies = np.zeros((-(-len(particles.deepest) // _CELLS_PER_TASK), len(Tally._fields)))
    team.run(_kick, particles, levels, kick, tallies)
    squared, acceleration = tallies[:, :2].sum(axis=0).tolist()
    criterion, speed, deepest = tallies[:, 2:].max(axis=0).tolist()
    return Tally(squared, acceleration, criterion, speed, int(deepest))


@inlined
def _close_step(particles: Particles, levels: Levels, kick: Kick, i: np.uint64) -> tuple[np.float32, np.float32]:
    """Also gives the mesh's whole kick, and the next level. Returns the short-range acceleration and the criterion."""
    records, spatial = particles.records, quad(1, 1, 1, 0)
    short, long = load_quad(particles.short, (i, 0)) * spatial, load_quad(particles.long, (i, 0)) * spatial
    prefetch(particles.short, (i + np.uint64(2 * BLOCK), 0))
    prefetch(records, (i + np.uint64(2 * BLOCK), 0))
    prefetch(particles.long, (i + np.uint64(2 * BLOCK), 0))
    old_level, old_whole = level_of(records, i), as_float(records[i, STEPPING])
    closed = levels[i] >> _OLD_LEVEL_SHIFT if kick.tops_up else old_level
    momentum = load_quad(records, (i, MOMENTUM)) + short * kick.closing[np.uint64(closed)]
    if kick.active_level:
        store(records, (i, POSITION), position_after(records, i, kick.lapse))
    else:
        momentum += long * (kick.closing[0] + kick.opening[0])
    store(records, (i, MOMENTUM), momentum)
    acceleration, whole = _size_of(short), _size_of(short + long)
    if kick.inner:  # The rest of the force changes slowly, so the last whole one stands in.
        acceleration, whole = max(acceleration, old_whole), old_whole
    criterion = acceleration + kick.tidal_length * particles.short[i, TIDE]
    # The exponent of a float is its logarithm, rounded down.
    exponent = (int(np.int32(as_word(criterion * (np.float32(1) / kick.level_limit)))) >> 23) - 127
    level = min(max((exponent + 2) >> 1, kick.active_level), len(kick.opening) - 1)
    level = old_level if kick.keeps_levels else level
    records[i, STEPPING] = np.int64(as_word(whole)) & ~LEVEL_BITS | level
    levels[i] = level + (old_level << _OLD_LEVEL_SHIFT) * (old_level >= kick.owed_from)
    return acceleration, criterion


@inlined
def _size_of(vector: Vector) -> np.float32:
    square = vector * vector
    return np.sqrt(lane(square, 0) + lane(square, 1) + lane(square, 2))


@inlined
def _open_step(particles: Particles, kick: Kick, i: np.uint64) -> Vector:
    """Returns the new momentum."""
    records, spatial, stepping = particles.records, quad(1, 1, 1, 0), particles.records[i, STEPPING]
    change = load_quad(particles.short, (i, 0)) * kick.opening[np.uint64(level_of(records, i))]
    momentum = (load_quad(records, (i, MOMENTUM)) + change) * spatial
    if kick.active_level:
        store(records, (i, POSITION), add_rounded(load_quad(records, (i, POSITION)), momentum * -kick.lapse))
    store(records, (i, MOMENTUM), momentum)
    records[i, STEPPING] = stepping
    return momentum


@inlined
def _kick_cell(particles: Particles, levels: Levels, kick: Kick, cell: int, tally: FloatArray) -> None:
    """Two short loops overlap their particles' work better than one long one."""
    first, end = np.uint64(particles.home_start[cell]), np.uint64(particles.home_start[cell + 1])
    squared = accelerations = np.float64(0)
    largest, speeds = np.float32(0), quad(0, 0, 0, 0)
    deepest = max(min(kick.active_level, len(kick.opening)) - 1, 0)  # For the particles that are not kicked.
    for block in range(first, end, np.uint64(BLOCK)):
        closing = opening = active_bits(levels, block, end, kick.active_level)
        while closing:
            acceleration, criterion = _close_step(particles, levels, kick, block + lowest_bit(closing))
            accelerations, largest = accelerations + acceleration, max(largest, criterion)
            closing &= closing - np.uint64(1)
        squares = quad(0, 0, 0, 0)
        while opening:
            particle = block + lowest_bit(opening)
            deepest = max(deepest, int(np.int64(levels[particle])))
            momentum = _open_step(particles, kick, particle)
            squares, speeds = squares + momentum * momentum, maximum(speeds, maximum(momentum, momentum * -1))
            opening &= opening - np.uint64(1)
        squared += total(squares)
    speed = greatest(speeds)
    particles.deepest[cell] = deepest
    tally[0], tally[1] = tally[0] + squared, tally[1] + accelerations
    tally[2], tally[3], tally[4] = max(tally[2], largest), max(tally[3], speed), max(tally[4], deepest)


@task
def _kick(
    worker: int, tickets: IntArray, particles: Particles, levels: Levels, kick: Kick, tallies: FloatArray
) -> None:
    while True:
        number = next_task(worker, tickets, len(tallies))
        if number < 0:
            break
        for cell in range(number * _CELLS_PER_TASK, min((number + 1) * _CELLS_PER_TASK, len(particles.deepest))):
            if particles.deepest[cell] >= kick.active_level:
                _kick_cell(particles, levels, kick, cell, tallies[number])
