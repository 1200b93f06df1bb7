"""The glass load: random points that repel each other until the forces die away."""

from collections.abc import Callable

import numpy as np

from halofit_lab.arrays import FloatArray
from halofit_lab.particles.nbody.gravity import accelerations

# Momentum speeds up the slow rearrangement of neighbours but leaves long waves ringing, so the last steps have none.
_MOMENTA = (0.7,) * 26 + (0.0,) * 4
RELAXATION_STEPS = len(_MOMENTA)
_LONGEST_MOVE = 0.3  # In particle spacings: close pairs of the random start would otherwise fly apart.


def glass_load(side: int, seed: int, on_step: Callable[[], object] = lambda: None) -> FloatArray:
    """side^3 relaxed positions in the unit box. `on_step` is called after each of the RELAXATION_STEPS."""
    positions = np.random.default_rng(seed).random((side**3, 3))
    move = np.zeros_like(positions)
    for momentum in _MOMENTA:
        # Gravity is the displacement that made the density field, so a unit step against it cancels every long wave.
        move *= momentum
        move -= accelerations(positions)
        move /= np.maximum(1, np.linalg.norm(move, axis=1, keepdims=True) * side / _LONGEST_MOVE)
        positions += move
        positions %= 1
        on_step()
    # Neighbours in memory that are neighbours in space make every later interpolation faster.
    return positions[np.lexsort((positions * side).astype(np.int16).T[::-1])]
