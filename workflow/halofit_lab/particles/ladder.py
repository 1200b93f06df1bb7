"""A ladder: one cosmology's runs, in boxes of halving size that are scaled to its own spectrum.

The anchor is the smallest box that can be run to the last output. Larger ones supply its long waves, and smaller
ones resolve the early outputs.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from scipy.optimize import brentq

from halofit_lab.cosmology.variance import gaussian_moments, missing_variance
from halofit_lab.particles.run import Run

SOFTENING = 0.03  # In particle spacings.
_MOST_MISSING_VARIANCE = 0.35  # A box with more has too few haloes for the splice to mend it.
_MOST_DELTA2_NYQUIST = 120.0  # Linear. The cost of a run rises steeply with it.
_HIGHEST_K_NYQUIST = 42.0  # h/Mpc.
_BOXES_BELOW_ANCHOR = 2
# The least side of the largest box, in Gaussian radii within which the linear sigma has each value. The second keeps
# enough of the rare haloes that dominate a steep spectrum.
_RADII_ACROSS = {1.0: 150, 0.25: 30}
_DELTA2_NYQUIST_AT_TARGET = 1.0  # After that, collapse makes the power, and a lattice's slow growth no longer shows.
_CONTROL_ACCURACY = "high"


class Rung(NamedTuple):
    """One run of a ladder. Its `part` is one of these:

    full      the measurement
    reversed  the largest box again, with opposite phases
    twin      half the particles per side, and so the spacing of the box before
    quarter   half again. With the twins it repeats the splice where its answer is known
    doubled   the box before the anchor, with the anchor's spacing
    control   the twin with shorter steps and better forces
    """

    part: str
    run: Run
    accuracy: str


def ladder(pattern: Run, accuracy: str, *, doubled: bool = False, controls: bool = False) -> Iterator[Rung]:
    """`pattern` has the cosmology, spectrum, particles, start and outputs. Each box adds its place to the seed."""
    anchor = anchor_box(pattern)
    for level, box in enumerate(_boxes(pattern, anchor)):
        full = replace(pattern, box=box, seed=pattern.seed + level)
        if box < anchor:
            full = replace(full, outputs=tuple(a for a in full.outputs if _excess(full, a) <= 0))
        if not full.outputs:
            return
        twin = _with_side(full, full.side // 2)
        yield Rung("full", _with_side(full, full.side), accuracy)
        yield Rung("twin", twin, accuracy)
        if level == 0:
            yield Rung("reversed", replace(_with_side(full, full.side), reversed_phases=True), accuracy)
        else:
            yield Rung("quarter", _with_side(full, full.side // 4), accuracy)
        if controls:
            yield Rung("control", twin, _CONTROL_ACCURACY)
        if doubled and box == 2 * anchor:
            yield Rung("doubled", _with_side(full, 2 * full.side), accuracy)


def anchor_box(pattern: Run) -> float:
    """In Mpc/h, rounded so that every machine finds the same."""
    return _rounded(_root(lambda box: _excess(replace(pattern, box=box), pattern.outputs[-1]), 1e-2, 1e4))


def _boxes(pattern: Run, anchor: float) -> Sequence[float]:
    linear = pattern.spectrum_at(pattern.outputs[-1])

    def radius(sigma: float) -> float:
        return _root(lambda r: math.log(gaussian_moments(linear, r)[0] / sigma), 1e-4, 1e3)

    largest = max(count * radius(sigma) for sigma, count in _RADII_ACROSS.items())
    above = max(math.ceil(math.log2(largest / anchor)), 1)
    return [anchor * 2.0**step for step in range(above, -_BOXES_BELOW_ANCHOR - 1, -1)]


def _excess(run: Run, a: float) -> float:
    """ln of the most by which a run passes any of its limits at the scale factor `a`."""
    linear = run.spectrum_at(a)
    variance, delta2 = missing_variance(linear, run.k_box), float(linear.delta2(run.k_nyquist))
    ratios = variance / _MOST_MISSING_VARIANCE, delta2 / _MOST_DELTA2_NYQUIST, run.k_nyquist / _HIGHEST_K_NYQUIST
    return math.log(max(ratios))


def _with_side(run: Run, side: int) -> Run:
    """The target of PLT depends on the spacing alone, so that a twin has the errors of the box before it."""
    run = replace(run, side=side)

    def shortfall(a: float) -> float:
        return math.log(_DELTA2_NYQUIST_AT_TARGET / float(run.spectrum_at(a).delta2(run.k_nyquist)))

    return replace(run, plt_target_z=round(1 / _root(shortfall, 1e-3, 1.0) - 1, 2))


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function is 0, or the limit that this lies beyond."""
    if falling(low) <= 0 or falling(high) >= 0:
        return low if falling(low) <= 0 else high
    return math.exp(brentq(lambda ln_x: falling(math.exp(ln_x)), math.log(low), math.log(high)))


def _rounded(box: float) -> float:
    return float(f"{box:.3g}")
