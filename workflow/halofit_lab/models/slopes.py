"""Predictions for gamma in Delta^2_NL ~ k^gamma, deep in the nonlinear regime of a power law of index n."""

from typing import Any


def stable_clustering_slope(n: Any) -> Any:
    return 3 * (3 + n) / (5 + n)


def slope_in_k(hklm_slope: Any, n: Any) -> Any:
    """gamma for an HKLM function f(y) ~ y^hklm_slope."""
    return 3 * hklm_slope * (n + 3) / (3 + hklm_slope * (n + 3))


def ma_fry_slope(n: Any, beta_0: Any, epsilon: Any) -> Any:
    """The halo model of Ma & Fry (2000): `beta_0` is the concentration-mass index, `epsilon` the mass function's."""
    beta = 0.8 * beta_0
    return (18 * beta - epsilon * (n + 3)) / (2 * (3 * beta + 1))
