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
    def omega_m_at(self, a: ArrayLike) -> FloatArray: ...
    def omega_lambda_at(self, a: ArrayLike) -> FloatArray: ...


class _Solution(NamedTuple):
    """D = a^early_rate g(ln a). Solving for g keeps every panel's values near 1."""

    early_rate: float
    edges: FloatArray
    series: FloatArray  # Chebyshev coefficients of g and g', shaped (panel, degree, 2).


def growing_mode(background: Background, a: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """(D, dln D / dln a) at the scale factors `a`. They are NaN unless the universe expands all the way there."""
    a = np.asarray(a, dtype=float)
    ln_a = np.log(a)
    early_rate, edges, series = _solve(background, float(ln_a.max(initial=0.0)))
    ln_a = np.maximum(ln_a, edges[0])  # Before the first panel, g is constant.
    panel = np.maximum(edges.searchsorted(ln_a), 1) - 1
    x = 2 * (ln_a - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1
    polynomials = np.cos(np.arccos(x)[..., None, None] * np.arange(len(_NODES)))
    values = polynomials @ series[panel]
    g, slope = values[..., 0, 0], values[..., 0, 1]
    return a**early_rate * g, early_rate + slope / g


@lru_cache(maxsize=256)
def _solve(background: Background, ln_last: float) -> _Solution:
    edges = np.concatenate([_EDGES, np.linspace(0, ln_last, math.ceil(ln_last / _LATE_WIDTH) + 1)[1:]])
    half_width = np.diff(edges)[:, None] / 2
    offset = half_width * (_NODES + 1)
    a = np.exp(edges[:-1, None] + offset)

    cold = background.omega_cold / background.omega_m
    p = (math.sqrt(1 + 24 * cold) - 1) / 4  # D ~ a^p while matter dominates (Bond, Efstathiou & Silk 1980).
    matter, dark_energy = background.omega_m_at(a), background.omega_lambda_at(a)
    drag = 1 - matter / 2 - (1 + 3 * background.w_at(a)) * dark_energy / 2
    # g'' + friction g' + spring g = 0
    friction, spring = 2 * p + drag, p * p + p * drag - 1.5 * cold * matter

    # The unknown is g'' at the nodes, for a panel that starts with (g, g') = (1, 0) and for one with (0, 1).
    once = half_width[:, :, None] * _INTEGRAL
    twice = once @ once
    system = np.eye(len(_NODES)) + friction[:, :, None] * once + spring[:, :, None] * twice
    second = np.linalg.solve(system, -np.stack([spring, friction + spring * offset], axis=-1))
    g = twice @ second + np.stack([np.ones_like(offset), offset], axis=-1)
    fundamental = np.stack([g, once @ second + (0, 1)], axis=2)

    starts = [np.array([1.0, 0.0])]
    for across in fundamental[:-1, -1]:
        starts.append(across @ starts[-1])
    return _Solution(p, edges, _TO_SERIES @ np.einsum("pnij,pj->pni", fundamental, np.array(starts)))
