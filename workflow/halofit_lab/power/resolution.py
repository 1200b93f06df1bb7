"""Which points of a measured spectrum the particles resolve. docs/method.md has the evidence for each limit."""

import math

from halofit_lab.arrays import BoolArray, FloatArray

MAX_NOISE_FRACTION = 0.2  # Of the raw power. This bounds the correction, and so the harm if it is wrong.
FLUID_LIMIT = 0.5  # In particle Nyquist wavenumbers. Below it, a load's linear modes grow as those of a fluid.
MAX_K_SOFTENING = 2.0  # k times the distance beyond which the force is Newtonian.


def above_noise(raw: FloatArray, noise: FloatArray) -> BoolArray:
    return noise <= MAX_NOISE_FRACTION * raw


def is_resolved(
    k_over_k_nyquist: FloatArray, raw: FloatArray, noise: FloatArray, shot: FloatArray, softening: float
) -> BoolArray:
    """`raw`, the load's `noise` and Poisson `shot` noise are all Delta^2; `softening` is the paper's f.

    A glass is quiet well past the fluid limit, but its modes grow too slowly there. They count only once clustering
    has lifted them far above shot noise.
    """
    clustered = above_noise(raw, shot)
    fluid = (k_over_k_nyquist <= FLUID_LIMIT) & above_noise(raw, noise)
    unsoftened = math.pi * k_over_k_nyquist * 2.34 * softening <= MAX_K_SOFTENING
    return (clustered | fluid) & unsoftened
