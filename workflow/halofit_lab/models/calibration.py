"""A set of coefficients together with the range of spectra and cosmologies that it was fitted to."""

from dataclasses import dataclass
from math import inf

import numpy as np

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum
from halofit_lab.cosmology.variance import quick_sigma_8
from halofit_lab.models.coefficients import Coefficients
from halofit_lab.models.halofit import HalofitInputs

Range = tuple[float, float]

_ROUNDING = 5e-4  # Ranges are stated to three decimals, so a value this far outside may be the edge itself.


@dataclass(frozen=True)
class Calibration:
    """The default ranges are those of the 24 runs of Smith et al. (2003). Densities are at the epoch."""

    name: str
    coefficients: Coefficients
    n_eff: Range = (-2.6, 0.0)
    curvature: Range = (0.0, 0.44)
    omega_m: Range = (0.2, 1.0)
    omega_curvature: Range = (0.0, 0.8)
    # Only a calibration on LCDM states these.
    omega_m_today: Range | None = None
    sigma_8_today: Range | None = None
    z: Range | None = None
    # A fit states these. Power laws have no unit of length, so they set only the second.
    k: Range = (0.0, inf)  # h/Mpc.
    k_over_k_sigma: Range = (0.0, inf)

    def input_doubts(self, inputs: HalofitInputs) -> list[str]:
        """One sentence for each range that is left. They omit the value, so that a sampler warns only once."""
        omega_m, omega_lambda = float(inputs.omega_m), float(inputs.omega_lambda)
        return self._outside(
            ("n_eff", float(inputs.n_eff), self.n_eff),
            ("C", float(inputs.curvature), self.curvature),
            ("Omega_m(z)", omega_m, self.omega_m),
            ("Omega_Lambda(z)", omega_lambda, (0.0, 0.8)),
            ("Omega_k(z)", 1 - omega_m - omega_lambda, self.omega_curvature),
        )

    def cosmology_doubts(self, spectrum: LinearSpectrum, cosmology: Cosmology, z: float) -> list[str]:
        """As `input_doubts`, for a linear `spectrum` at redshift `z`."""
        doubts = self._outside(("z", z, self.z), ("Omega_m today", cosmology.omega_m, self.omega_m_today))
        if self.sigma_8_today:
            then, today = cosmology.growth([1 / (1 + z), 1]).tolist() if z else (1, 1)
            doubts += self._outside(("sigma_8 today", quick_sigma_8(spectrum) * today / then, self.sigma_8_today))
        return doubts

    def k_doubts(self, inputs: HalofitInputs) -> list[str]:
        """A sentence if any wavenumber lies beyond the data of the fit."""
        if self.k[1] == self.k_over_k_sigma[1] == inf:
            return []
        limits = (
            (inputs.k, self.k[1], "k = {:.3g} h/Mpc"),
            (inputs.k / inputs.k_sigma, self.k_over_k_sigma[1], "k = {:.3g} k_sigma"),
        )
        for values, limit, words in limits:
            if beyond := np.count_nonzero(values > limit + _ROUNDING):
                rows = "1 row lies" if beyond == 1 else f"{beyond} rows lie"
                return [f"{rows} above {words.format(limit)}, where {self.name} is not calibrated."]
        return []

    def _outside(self, *checks: tuple[str, float, Range | None]) -> list[str]:
        return [
            f"{label} is outside the range that {self.name} was calibrated on "
            f"({round(limits[0], 3):g} to {round(limits[1], 3):g})."
            for label, value, limits in checks
            if limits and not limits[0] - _ROUNDING <= value <= limits[1] + _ROUNDING
        ]
