"""The growing mode of the linear growth equation, with ' for d / dln a:

    D'' + (2 + dln E / dln a) D' = (3/2) Omega_cold(a) D

It is solved by Chebyshev collocation on panels in ln a, to about 1e-12. SciPy's integrators would take as long as a
hundred calls of halofit, which needs the growth of each new cosmology in a chain.
"""

import math
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray

# In ln a. The panels narrow where curvature and dark energy take over, and are _LATE_WIDTH wide after a = 1.
_EDGES = np.array([-40, -30, -22, -16, -12, -9, -7, -5.5, -4.25, -3.25, -2.5, -2, -1.5, -1.1, -0.8, -0.5, -0.25, 0])
_LATE_WIDTH = 0.25
_NODES = chebyshev.chebpts2(14)
_DEGREES, _IDENTITY = np.arange(len(_NODES), dtype=float), np.eye(len(_NODES))
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
# Takes values at the nodes to their integral from -1 to each node.
_INTEGRAL = chebyshev.chebvander(_NODES, len(_NODES)) @ chebyshev.chebint(_TO_SERIES, lbnd=-1)


class Background(Protocol):
    @property
    def omega_m(self) -> float: ...
    @property
    def omega_cold(self) -> float: ...
    def __hash__(self) -> int: ...
    def w_at(self, a: ArrayLike) -> FloatArray: ...
    def densities_at(self, a: FloatArray) -> tuple[FloatArray, FloatArray]: ...


class _Panels(NamedTuple):
    """What does not depend on the cosmology. With g'' at a panel's nodes, g and g' there are integrals g'' + free."""

    edges: FloatArray
    a: FloatArray  # (panel, node)
    integrals: FloatArray  # (g or g', panel, node, node)
    free: FloatArray  # (g or g', panel, node, start), for a start with (g, g') = (1, 0) and for one with (0, 1).


class _Solution(NamedTuple):
    """D = a^early_rate g(ln a). Solving for g keeps every panel's values near 1."""

    early_rate: float
    edges: FloatArray
    series: FloatArray  # Chebyshev coefficients, shaped (g or g', panel, degree).


def growing_mode(background: Background, a: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """(D, dln D / dln a) at the scale factors `a`. They are NaN unless the universe expands all the way there."""
    a = np.asarray(a, dtype=float)
    ln_a = np.log(a)
    early_rate, edges, series = _solve(background, float(ln_a.max(initial=0.0)))
    ln_a = np.maximum(ln_a, edges[0])  # Before the first panel, g is constant.
    panel = edges[1:-1].searchsorted(ln_a)
    left = edges[panel]
    x = 2 * (ln_a - left) / (edges[panel + 1] - left) - 1
    g, slope = np.vecdot(series[:, panel], np.cos(np.arccos(x)[..., None] * _DEGREES))
    return a**early_rate * g, early_rate + slope / g


@lru_cache(maxsize=256)
def _solve(background: Background, ln_last: float) -> _Solution:
    edges, a, integrals, free = _panels(ln_last)
    cold = background.omega_cold / background.omega_m
    p = (math.sqrt(1 + 24 * cold) - 1) / 4  # D ~ a^p while matter dominates (Bond, Efstathiou & Silk 1980).
    matter, dark_energy = background.densities_at(a)
    matter[matter < 0] = np.nan
    drag = 1 - matter / 2 - (0.5 + 1.5 * background.w_at(a)) * dark_energy
    # g'' + friction g' + spring g = 0
    friction, spring = (2 * p + drag)[..., None], (p * (p + drag) - 1.5 * cold * matter)[..., None]
    system = _IDENTITY + spring * integrals[0] + friction * integrals[1]
    fundamental = free - integrals @ np.linalg.solve(system, spring * free[0] + friction * free[1])

    # Each panel starts where the last one ended.
    starts = [(g := 1.0, slope := 0.0)]
    for (g_g, g_slope), (slope_g, slope_slope) in zip(*fundamental[:, :-1, -1].tolist(), strict=True):
        g, slope = g_g * g + g_slope * slope, slope_g * g + slope_slope * slope
        starts.append((g, slope))
    return _Solution(p, edges, (fundamental @ np.array(starts)[..., None])[..., 0] @ _TO_SERIES.T)


@lru_cache(maxsize=16)
def _panels(ln_last: float) -> _Panels:
    edges = np.concatenate([_EDGES, np.linspace(0, ln_last, math.ceil(ln_last / _LATE_WIDTH) + 1)[1:]])
    half_width = np.diff(edges)[:, None] / 2
    offset = half_width * (_NODES + 1)
    once = half_width[:, :, None] * _INTEGRAL
    zero, one = np.zeros_like(offset), np.ones_like(offset)
    free = np.array([np.stack([one, offset], axis=-1), np.stack([zero, one], axis=-1)])
    return _Panels(edges, np.exp(edges[:-1, None] + offset), np.array([once @ once, once]), free)
