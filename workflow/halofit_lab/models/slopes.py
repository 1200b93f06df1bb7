"""Predictions for gamma in Delta^2_NL ~ k^gamma, deep in the nonlinear regime of a power law of index n."""

import numpy as np

from halofit_lab.arrays import FloatArray, Floats, Real


def stable_clustering_slope(n: Real) -> Real:
    """gamma = 3 (3 + n) / (5 + n), Smith et al. (2003) eq. 7."""
    return 3 * (3 + n) / (5 + n)


def slope_in_k(hklm_slope: float, n: Real) -> Real:
    """gamma = 3 s (n + 3) / [3 + s (n + 3)] for an HKLM function f(y) ~ y^s. Smith et al. (2003) eq. 43."""
    return 3 * hklm_slope * (n + 3) / (3 + hklm_slope * (n + 3))


def ma_fry_slope(n: Floats, beta_0: float, epsilon: Floats) -> FloatArray:
    """gamma in the halo model of Ma & Fry (2000). Smith et al. (2003) eq. 42.

    `beta_0` is the index of the concentration-mass relation, and `epsilon` that of the mass function at low mass.
    """
    beta = 0.8 * beta_0
    return np.asarray(18 * beta - epsilon * (n + 3)) / (2 * (3 * beta + 1))


def infall_of_slope(hklm_slope: Real) -> Real:
    """h = -v_12 / (H r) where the slope on the HKLM plane is constant (Nityananda & Padmanabhan 1994)."""
    return 2 * hklm_slope / 3
