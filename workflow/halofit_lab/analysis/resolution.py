"""Which points of a measured spectrum the particles resolve. docs/method.md has the evidence for the limits."""

import math

from halofit_lab.arrays import BoolArray, FloatArray
from halofit_lab.particles.softening import SPLINE_RADIUS_PER_SOFTENING

MAX_CORRECTION = 0.1  # As a fraction of the raw power. This bounds the harm if the noise term is wrong.
FLUID_LIMIT = 0.5  # In particle Nyquist wavenumbers. Below it, a load's linear modes grow nearly as a fluid's do.
CLUSTERED = 5.0  # Raw power over shot noise, above which the power comes from collapse and has forgotten the load.
MAX_K_SOFTENING = 2.0  # k times the distance beyond which the force is Newtonian.


def correction_is_small(raw: FloatArray, noise: FloatArray) -> BoolArray:
    return noise <= MAX_CORRECTION * raw


def is_resolved(
    k_over_k_nyquist: FloatArray, raw: FloatArray, noise: FloatArray, shot: FloatArray, softening: float
) -> BoolArray:
    """`raw`, the load's `noise` and Poisson `shot` noise are all Delta^2; `softening` is the paper's f.

    A glass is quiet well past the fluid limit, but its modes grow too slowly there until they have clustered.
    """
    grown = (k_over_k_nyquist <= FLUID_LIMIT) | (raw >= CLUSTERED * shot)
    unsoftened = math.pi * k_over_k_nyquist * SPLINE_RADIUS_PER_SOFTENING * softening <= MAX_K_SOFTENING
    return correction_is_small(raw, noise) & grown & unsoftened
