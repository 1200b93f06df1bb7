"""A set of coefficients together with the range of spectra and cosmologies that it was fitted to."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum
from halofit_lab.cosmology.variance import sigma
from halofit_lab.models.coefficients import Coefficients
from halofit_lab.models.nonlinear_scale import NonlinearScale

_SLACK = 0.02  # Beyond the edge of a range, before it is worth a warning.


@dataclass(frozen=True)
class Calibration:
    """The default ranges are those of the 24 runs of Smith et al. (2003). Densities are at the epoch."""

    name: str
    coefficients: Coefficients
    n_eff: tuple[float, float] = (-2.6, 0.0)
    curvature: tuple[float, float] = (0.0, 0.44)
    omega_m: tuple[float, float] = (0.2, 1.0)
    omega_curvature: tuple[float, float] = (0.0, 0.8)
    # Only a calibration on LCDM states these.
    omega_m_today: tuple[float, float] | None = None
    sigma_8_today: tuple[float, float] | None = None
    z: tuple[float, float] | None = None
    k: tuple[float, float] = (0.0, inf)

    def doubts(self, scale: NonlinearScale, cosmology: Cosmology, z: float) -> list[str]:
        """One sentence for each range that is left. They omit the value, so that a sampler warns only once."""
        omega_m, omega_lambda = cosmology.densities_at(1 / (1 + z))
        checks = (
            ("n_eff", scale.n_eff, self.n_eff),
            ("C", scale.curvature, self.curvature),
            ("Omega_m(z)", omega_m, self.omega_m),
            ("Omega_Lambda(z)", omega_lambda, (0.0, 0.8)),
            ("Omega_k(z)", 1 - omega_m - omega_lambda, self.omega_curvature),
        )
        return self._outside(checks)

    def cosmology_doubts(self, spectrum: LinearSpectrum, cosmology: Cosmology, z: float) -> list[str]:
        """As `doubts`, for a linear `spectrum` at redshift `z`."""
        checks = [("z", z, self.z), ("Omega_m today", cosmology.omega_m, self.omega_m_today)]
        if self.sigma_8_today and cosmology.omega_m <= 1:
            growth, today = Cosmology(cosmology.omega_m, 1 - cosmology.omega_m).growth([1 / (1 + z), 1])
            checks.append(("sigma_8 today", float(sigma(spectrum, 8.0)) * today / growth, self.sigma_8_today))
        return self._outside([(label, value, limits) for label, value, limits in checks if limits])

    def _outside(self, checks: Iterable[tuple[str, float, tuple[float, float]]]) -> list[str]:
        return [
            f"{label} is outside the range that {self.name} was calibrated on ({low:.3g} to {high:.3g})."
            for label, value, (low, high) in checks
            if not low - _SLACK <= value <= high + _SLACK
        ]
