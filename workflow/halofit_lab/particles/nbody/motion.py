"""Kicks, and the choice of each particle's time step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import Float32Array, FloatArray, IntArray
from halofit_lab.particles.nbody.records import (
    LEVEL_BITS,
    MOMENTUM,
    POSITION,
    STEPPING,
    Records,
    as_float,
    as_word,
    drift,
    level_of,
)
from halofit_lab.particles.vectors.compiler import inlined, task
from halofit_lab.particles.vectors.simd import fetch_and_add
from halofit_lab.particles.vectors.team import Team

TIDE = 3  # The column of `Particles.short`.
_CELLS_PER_TASK = 64  # Sums are made per task and then added, so they do not depend on the threads.


class Particles(NamedTuple):
    records: Records
    long: Float32Array  # (N, 3): the mesh's acceleration.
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


class Tally(NamedTuple):
    """Over the particles that were kicked."""

    momentum_squared: float  # A sum.
    short_acceleration: float  # A sum of sizes.
    largest_criterion: float
    largest_speed: float  # Of a component of the momentum.
    deepest: int


def kick_particles(particles: Particles, kick: Kick, team: Team) -> Tally:
    """Also gives the active particles their next levels."""
    tallies = np.zeros((-(-len(particles.deepest) // _CELLS_PER_TASK), len(Tally._fields)))
    team.run(_kick, particles, kick, tallies)
    squared, acceleration = tallies[:, :2].sum(axis=0).tolist()
    criterion, speed, deepest = tallies[:, 2:].max(axis=0).tolist()
    return Tally(squared, acceleration, criterion, speed, int(deepest))


@inlined
def _kick_cell(particles: Particles, kick: Kick, cell: int, tally: FloatArray) -> None:
    records, long, short = particles.records, particles.long, particles.short
    long_factor = kick.closing[0] + kick.opening[0] if kick.active_level == 0 else np.float32(0)
    per_limit, most = np.float32(1) / kick.level_limit, len(kick.opening) - 1
    squared = accelerations = np.float64(0)
    largest = speed = np.float32(0)
    deepest = 0
    for i in range(np.uint64(particles.home_start[cell]), np.uint64(particles.home_start[cell + 1])):
        old_level = level_of(records, i)
        if old_level < kick.active_level:
            continue
        acceleration = np.sqrt(short[i, 0] * short[i, 0] + short[i, 1] * short[i, 1] + short[i, 2] * short[i, 2])
        criterion = acceleration + kick.tidal_length * short[i, TIDE]
        # The exponent of a float is its logarithm, rounded down.
        exponent = (int(np.int32(as_word(criterion * per_limit))) >> 23) - 127
        level = min(max((exponent + 2) >> 1, kick.active_level), most)
        factor = kick.closing[old_level] + kick.opening[np.uint64(level)]
        whole2 = momentum2 = np.float32(0)
        for axis in range(3):
            old = as_float(records[i, MOMENTUM + axis])
            new = old + (factor * short[i, axis] + long_factor * long[i, axis])
            records[i, MOMENTUM + axis] = as_word(new)
            if kick.active_level:
                records[i, POSITION + axis] += drift(old, kick.lapse) - drift(new, kick.lapse)
            momentum2, speed = momentum2 + new * new, max(speed, abs(new))
            whole2 += (short[i, axis] + long[i, axis]) * (short[i, axis] + long[i, axis])
        records[i, STEPPING] = np.int64(as_word(np.sqrt(whole2))) & ~LEVEL_BITS | level
        squared, accelerations = squared + momentum2, accelerations + acceleration
        largest, deepest = max(largest, criterion), max(deepest, level)
    particles.deepest[cell] = deepest
    tally[0], tally[1] = tally[0] + squared, tally[1] + accelerations
    tally[2], tally[3], tally[4] = max(tally[2], largest), max(tally[3], speed), max(tally[4], deepest)


@task
def _kick(worker: int, tickets: IntArray, particles: Particles, kick: Kick, tallies: FloatArray) -> None:
    while True:
        number = fetch_and_add(tickets, 1)
        if number >= len(tallies):
            break
        for cell in range(number * _CELLS_PER_TASK, min((number + 1) * _CELLS_PER_TASK, len(particles.deepest))):
            if particles.deepest[cell] >= kick.active_level:
                _kick_cell(particles, kick, cell, tallies[number])
