"""The glass load: random points that repel each other until the forces die away."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import Float32Array
from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.gravity import Gravity
from halofit_lab.particles.nbody.records import STEPS_PER_BOX, momenta_of, new_records, positions_of, to_fixed
from halofit_lab.particles.tasks import run_tasks, slices
from halofit_lab.particles.vectors.team import Team


class Relaxation(NamedTuple):
    momenta: Sequence[float]  # For each step, the share of the last move that is kept.
    longest_move: float  # In particle spacings: close pairs of the random start would otherwise fly apart.


RELAXATIONS = {
    # Momentum speeds up the slow rearrangement of neighbours but leaves long waves ringing, so the last steps lack it.
    "glass": Relaxation((0.7,) * 26 + (0.0,) * 4, 0.3),
    # Chosen for a power within a factor of 2 of Smith et al. (2003) eq. 38, above half the Nyquist wavenumber.
    "rough_glass": Relaxation((0.0,) * 3, 0.22),
}
_SOFTENING = 0.064


def glass_load(
    side: int, seed: int, threads: int | None = None, on_step: Callable[[], object] = lambda: None, kind: str = "glass"
) -> Float32Array:
    """side^3 relaxed positions in the unit box (Smith et al. 2003, section 3), with neighbours close in the array.

    `on_step` is called after each step of `RELAXATIONS[kind]`.
    """
    records, random, team = new_records(side**3), np.random.default_rng(seed), Team(threads)
    for part in slices(len(records)):
        positions_of(records)[part] = to_fixed(random.random((part.stop - part.start, 3)), 1.0)
    momenta, longest_move = RELAXATIONS[kind]
    _relax(Gravity(records, _SOFTENING, LEVELS["default"], team), momenta, longest_move / side, team, on_step)
    load = np.empty((len(records), 3), np.float32)

    def take_last_move(part: slice) -> None:
        load[part] = (positions_of(records)[part] / STEPS_PER_BOX + momenta_of(records)[part]) % 1
        load[part] %= 1  # Single precision may have rounded up to 1.

    run_tasks(take_last_move, slices(len(records)), team.size)
    return load


def _relax(
    gravity: Gravity, momenta: Sequence[float], longest_move: float, team: Team, on_step: Callable[[], object]
) -> None:
    """A particle's momentum is its next move, which it makes before the following forces."""
    records, long, short, _, _ = gravity.particles

    def repel(momentum: float, part: slice) -> None:
        # Gravity is the displacement that made the density field, so a unit step against it cancels every long wave.
        moves = momenta_of(records)[part].T
        x, y, z = (momentum * moves[axis] - long[part, axis] - short[part, axis] for axis in range(3))
        shortening = longest_move / np.maximum(np.sqrt(x * x + y * y + z * z), longest_move)
        moves[0], moves[1], moves[2] = x * shortening, y * shortening, z * shortening

    for momentum in momenta:
        gravity.accelerate_all(lapse=1.0)
        run_tasks(partial(repel, momentum), slices(len(records)), team.size)
        on_step()
