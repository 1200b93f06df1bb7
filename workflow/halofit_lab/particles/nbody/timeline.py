"""Leapfrog factors for one long step, cut into 2^depth equal ticks of ln a.

In superconformal time (d tau = dt / a^2, H0 = 1) the equations are dx/d tau = p and dp/d tau = 1.5 Omega_0 a g.
Drifts are exact. Kicks are chosen so that a step of any length follows the linear growing mode exactly, which allows
long steps while the field is nearly linear, and become the usual ones as the step shrinks.
"""

import numpy as np

from halofit_lab.arrays import FloatArray, IntArray
from halofit_lab.cosmology.background import Cosmology

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


class Timeline:
    """A particle at level l steps 2^(depth - l) ticks at a time."""

    def __init__(self, cosmology: Cosmology, a_start: float, a_end: float, depth: int) -> None:
        self.ticks = 2**depth
        self.span = float(np.log(a_end / a_start))
        self._strides = self.ticks >> np.arange(depth + 1)
        tick_span = self.span / self.ticks
        self.a = a_start * np.exp(tick_span * np.arange(self.ticks + 1))
        inside = self.a[:-1, None] * np.exp(tick_span * (_NODES + 1) / 2)
        lapses = tick_span / 2 * np.sum(_WEIGHTS / (inside**2 * cosmology.expansion_rate(inside)), axis=1)
        self._tau = np.concatenate([[0.0], np.cumsum(lapses)])
        self._growth = cosmology.growth(self.a)
        self._growth_speed = self._growth * cosmology.growth_rate(self.a) * self.a**2 * cosmology.expansion_rate(self.a)

    def drift(self, start: int, end: int) -> float:
        return float(self._tau[end] - self._tau[start])

    def opening_kicks(self, tick: int) -> FloatArray:
        """By level, for steps that start at this tick."""
        return self._change_of_speed(tick, np.minimum(tick + self._strides, self.ticks))

    def closing_kicks(self, tick: int) -> FloatArray:
        """By level, for steps that end at this tick."""
        return -self._change_of_speed(tick, np.maximum(tick - self._strides, 0))

    def _change_of_speed(self, tick: int, others: IntArray) -> FloatArray:
        mean_speed = (self._growth[others] - self._growth[tick]) / (self._tau[others] - self._tau[tick])
        return (mean_speed - self._growth_speed[tick]) / self._growth[tick]
