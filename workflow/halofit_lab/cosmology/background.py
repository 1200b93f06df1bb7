"""Expansion and linear growth of a universe of matter, curvature and a cosmological constant."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


@dataclass(frozen=True)
class Cosmology:
    """Density parameters at a = 1. Methods take a scale factor, or an array of them, and return the same shape."""

    omega_m: float
    omega_lambda: float

    def expansion_rate(self, a: ArrayLike) -> Any:
        """E = H / H0."""
        a = np.asarray(a, dtype=float)
        return np.sqrt(self.omega_m / a**3 + self.omega_curvature / a**2 + self.omega_lambda)

    @property
    def omega_curvature(self) -> float:
        return 1 - self.omega_m - self.omega_lambda

    def omega_m_at(self, a: ArrayLike) -> Any:
        return self.omega_m / (np.asarray(a, dtype=float) ** 3 * self.expansion_rate(a) ** 2)

    def omega_lambda_at(self, a: ArrayLike) -> Any:
        return self.omega_lambda / self.expansion_rate(a) ** 2

    def densities_at(self, a: float) -> tuple[float, float]:
        """(Omega_m, Omega_Lambda) as plain floats, for speed. Omega_m is not positive if `a` is never reached."""
        matter = self.omega_m / a**3
        total = matter + self.omega_curvature / a**2 + self.omega_lambda
        return (matter / total, self.omega_lambda / total) if total else (0.0, 0.0)

    def growth(self, a: ArrayLike) -> Any:
        """The growing mode D, which tends to a at early times."""
        a = np.asarray(a, dtype=float)
        # Integrating in u = sqrt(a' / a) makes the integrand smooth at a' = 0.
        u = (_NODES + 1) / 2
        earlier = a[..., None] * u**2
        integral = a * np.sum(_WEIGHTS * u / (earlier * self.expansion_rate(earlier)) ** 3, axis=-1)
        return 2.5 * self.omega_m * self.expansion_rate(a) * integral

    def growth_rate(self, a: ArrayLike) -> Any:
        """f = dln D / dln a."""
        omega = self.omega_m_at(a)
        return omega * (2.5 * np.asarray(a) / self.growth(a) - 0.5) + self.omega_lambda_at(a) - 1
