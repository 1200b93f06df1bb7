"""Kicks, drifts and sums over all particles."""

from typing import NamedTuple

import numpy as np
from numba import prange

from halofit_lab.arrays import Float32Array, FloatArray, IntArray
from halofit_lab.particles.nbody.cells import Cells
from halofit_lab.particles.nbody.compiler import kernel, threaded
from halofit_lab.particles.nbody.fixed_point import STEPS_PER_BOX
from halofit_lab.particles.nbody.simd import LANES

BLOCK = 4096  # Sums are made per block and then added, so they do not depend on the threads.
KINETIC, POTENTIAL, PULL, URGENCY, DEEPEST = range(5)


class Particles(NamedTuple):
    positions: IntArray  # (N, 3), fixed point.
    momenta: Float32Array  # (N, 3): a^2 dx/dt, in box units with H0 = 1.
    long: Float32Array  # (N, 4): the mesh's field.
    short: Float32Array  # (N, 4): the tree's field, when last active.
    strengths: Float32Array  # The size of the whole acceleration, when last active.
    depths: Float32Array  # (N,): the potential of the tree force, at the end of a long step.
    levels: IntArray
    origins: IntArray  # Each particle's place in the initial conditions.


class Kick(NamedTuple):
    """What happens to active particles at one tick. A step may be closed, opened, or both."""

    active_level: int
    closing: FloatArray  # By level.
    opening: FloatArray
    level_limit: float  # The urgency above which level 0 is too long. It grows fourfold per level.
    tidal_length: float  # Urgency is the short-range pull plus this times the tide.


def blocks_of(count: int) -> int:
    return (count + BLOCK - 1) // BLOCK


@kernel
def _kick_block(particles: Particles, kick: Kick, first: int, end: int, sums: FloatArray) -> None:
    momenta, long, short, levels = particles.momenta, particles.long, particles.short, particles.levels
    long_factor = np.float32(kick.closing[0] + kick.opening[0] if kick.active_level == 0 else 0)
    limit, most = np.float32(kick.level_limit), len(kick.opening) - 1
    kinetic = potential = pull_sum = 0.0
    most_urgent, deepest = np.float32(0), 0
    for i in range(first, end):
        if levels[i] >= kick.active_level:
            short2 = short[i, 0] * short[i, 0] + short[i, 1] * short[i, 1] + short[i, 2] * short[i, 2]
            pull = np.sqrt(short2)
            urgency = pull + np.float32(kick.tidal_length) * short[i, 3]
            # The exponent of a float is its logarithm, rounded down.
            exponent = (int(np.float32(urgency / limit).view(np.int32)) >> 23) - 127
            level = min(max((exponent + 2) >> 1, kick.active_level), most)
            factor = np.float32(kick.closing[levels[i]] + kick.opening[level])
            levels[i] = level
            whole2 = speed2 = np.float32(0)
            for axis in range(3):
                momenta[i, axis] += factor * short[i, axis] + long_factor * long[i, axis]
                speed2 += momenta[i, axis] * momenta[i, axis]
                whole2 += (short[i, axis] + long[i, axis]) * (short[i, axis] + long[i, axis])
            particles.strengths[i] = np.sqrt(whole2)
            kinetic += np.float64(speed2)
            potential += particles.depths[i] + long[i, 3]
            pull_sum += pull
            most_urgent, deepest = max(most_urgent, urgency), max(deepest, level)
    sums[KINETIC], sums[POTENTIAL], sums[PULL] = kinetic, potential, pull_sum
    sums[URGENCY], sums[DEEPEST] = most_urgent, deepest


@threaded
def kick_particles(particles: Particles, kick: Kick, sums: FloatArray) -> None:
    """Also gives the active particles their next levels, and fills `sums` (blocks, 5) from them."""
    for block in prange(len(sums)):
        first = np.int64(block) * BLOCK
        _kick_block(particles, kick, first, min(first + BLOCK, len(particles.levels)), sums[block])


@threaded
def drift(positions: IntArray, momenta: Float32Array, lapse: float) -> None:
    """Both arrays are flat."""
    factor = np.float32(lapse * STEPS_PER_BOX)
    for i in prange(len(positions)):
        positions[i] += np.int64(np.rint(momenta[i] * factor))


@kernel
def _move_cells(old: Particles, new: Particles, cells: Cells, share: int, shares: int) -> None:
    for cell in range(len(cells.start)):
        slot = cells.start[cell]
        first = slot - cell * LANES
        if first * shares // (len(old.levels) + 1) == share:
            for offset in range(cells.population[cell]):
                source, target = cells.particle[slot + offset], first + offset
                for axis in range(3):
                    new.positions[target, axis] = old.positions[source, axis]
                    new.momenta[target, axis] = old.momenta[source, axis]
                new.strengths[target], new.levels[target] = old.strengths[source], old.levels[source]
                new.origins[target] = old.origins[source]
                cells.particle[slot + offset] = target


@threaded
def sort_like_cells(old: Particles, new: Particles, cells: Cells) -> None:
    """Copy all but the fields in the order of the full `cells`, which then refer to the copy."""
    shares = len(cells.cursors)
    for share in prange(shares):
        _move_cells(old, new, cells, np.int64(share), shares)
