"""A particle is a record of eight 32-bit words, so that moving or kicking it touches one cache line.

Positions are fractions of the box in fixed point, which wrap exactly and are equally precise everywhere. A record
holds the position that its present momentum leads back to at the start of the long step. So a particle needs no
drift until that step ends: `position_after` finds it at any time in between.
"""

import numpy as np
from numpy.typing import NDArray

from halofit_lab.particles.vectors.compiler import inlined
from halofit_lab.particles.vectors.simd import Vector, add_rounded, bytes_at_least, lane, load_quad, quad

Records = NDArray[np.uint32]  # (N, WORDS)
Levels = NDArray[np.uint8]  # (N + BLOCK): the records' levels, packed to be quick to search. See `Kick.owed_from`.

WORDS = 8
POSITION = 0  # Three words.
ORIGIN = 3  # The particle's place in the initial conditions.
MOMENTUM = 4  # Three floats: a^2 dx/dt, in box units with H0 = 1.
STEPPING = 7  # The size of the last acceleration, as a float whose four lowest bits give the time-step level instead.
LEVEL_BITS = 15
STEPS_PER_BOX = 2.0**32
BLOCK = 64


def new_records(count: int) -> Records:
    """Particles at rest at the origin."""
    records = np.zeros((count, WORDS), np.uint32)
    records[:, ORIGIN] = np.arange(count, dtype=np.uint32)
    return records


def positions_of(records: Records) -> NDArray[np.uint32]:
    return records[:, POSITION : POSITION + 3]


def momenta_of(records: Records) -> NDArray[np.float32]:
    return records.view(np.float32)[:, MOMENTUM : MOMENTUM + 3]


def to_fixed(positions: NDArray[np.floating], box: float) -> NDArray[np.uint32]:
    fractions = positions.astype(np.float64) / box
    return np.rint((fractions - np.floor(fractions)) * STEPS_PER_BOX).astype(np.int64).astype(np.uint32)


def in_fixed_steps(lapse: float) -> np.float32:
    """What a momentum is multiplied by to give its drift in fixed point, over `lapse` of superconformal time."""
    return np.float32(lapse * STEPS_PER_BOX)


@inlined
def as_float(word: np.uint32) -> np.float32:
    return np.uint32(word).view(np.float32)


@inlined
def as_word(value: np.float32) -> np.uint32:
    return np.float32(value).view(np.uint32)


@inlined
def drift_after(records: Records, particle: np.uint64, lapse: np.float32) -> Vector:
    """In fixed-point steps, as floats."""
    return load_quad(records, (particle, MOMENTUM)) * quad(lapse, lapse, lapse, 0)


@inlined
def position_after(records: Records, particle: np.uint64, lapse: np.float32) -> Vector:
    """A record's first four words, `lapse` (from `in_fixed_steps`) after the start of the long step."""
    steps = drift_after(records, particle, lapse)
    return add_rounded(load_quad(records, (particle, POSITION)), steps)


@inlined
def coordinates(position: Vector) -> tuple[np.uint32, np.uint32, np.uint32]:
    return as_word(lane(position, 0)), as_word(lane(position, 1)), as_word(lane(position, 2))


@inlined
def level_of(records: Records, particle: np.uint64) -> np.int64:
    return np.int64(records[particle, STEPPING]) & LEVEL_BITS


@inlined
def active_bits(levels: Levels, first: np.uint64, end: np.uint64, level: int) -> np.uint64:
    """A bit for each of up to BLOCK particles from `first`, set if it is at `level` or deeper.

    Going through the bits costs less than a branch on each particle, which the processor cannot predict.
    """
    spare = np.uint64(BLOCK) - min(end - first, np.uint64(BLOCK))
    return bytes_at_least(levels, first, level) << spare >> spare


@inlined
def cell_along(position: np.uint32, cells: int) -> np.int64:
    """The cell that holds a coordinate, of `cells` across the box."""
    return (np.int64(position) & 0xFFFFFFFF) * cells >> 32


@inlined
def fraction_along(position: np.uint32, cells: int) -> np.float32:
    """How far through that cell the coordinate lies, from 0 to 1."""
    return np.float32(np.int64(position) * cells & 0xFFFFFFFF) * np.float32(1 / STEPS_PER_BOX)
