"""The Layzer-Irvine check: K + W + integral of (2K + W) dln a is constant for an exact solution."""

from collections.abc import Sequence

import numpy as np

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def energy_error(history: Sequence[Sequence[float]]) -> float:
    """The change in that integral over |W| at the end, from rows of (a, K, W) in order of time.

    A lattice has a positive W, which clustering takes through zero. So K stands in wherever it is the larger.
    """
    a, kinetic, potential = np.array(history).T
    # a W of an undisturbed load is constant and can be far the largest term, so it is what gets interpolated.
    log_a, smooth = np.log(a), a * (2 * kinetic + potential)
    integral = 0.0
    for step in range(len(a) - 1):
        near = slice(max(step - 1, 0), step + 3)
        span = log_a[step + 1] - log_a[step]
        if np.diff(log_a[near]).min() < span / 4:  # Close pairs of points would amplify their noise.
            near = slice(step, step + 2)
        curve = np.polyfit(log_a[near] - log_a[step], smooth[near], len(smooth[near]) - 1)
        inside = span * (_NODES + 1) / 2
        integral += span / 2 * np.sum(_WEIGHTS * np.polyval(curve, inside) * np.exp(-inside)) / a[step]
    energy = kinetic + potential
    return float(abs(energy[-1] - energy[0] + integral) / max(abs(potential[-1]), kinetic[-1]))
