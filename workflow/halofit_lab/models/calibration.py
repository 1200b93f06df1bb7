"""A set of coefficients together with the range of spectra and cosmologies that it was fitted to."""

from dataclasses import dataclass
from math import inf

import numpy as np

from halofit_lab.arrays import Floats
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum
from halofit_lab.cosmology.variance import quick_sigma_8
from halofit_lab.errors import InputError
from halofit_lab.models.coefficients import Coefficients
from halofit_lab.models.correction import INPUTS, OVERSHOOT
from halofit_lab.models.doubts import Doubt, anywhere
from halofit_lab.models.halofit import HalofitInputs, correction_inputs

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
    # Only a calibration on realistic universes states these.
    omega_m_today: Range | None = None
    sigma_8_today: Range | None = None
    z: Range | None = None
    # A model that states none of these knows of neither dark energy nor neutrinos, and refuses them.
    w0: Range | None = None
    wa: Range | None = None
    f_nu: Range | None = None  # Omega_nu / Omega_m.
    # A fit states these. Power laws have no unit of length, so they set only the second.
    k: Range = (0.0, inf)  # h/Mpc.
    k_over_k_sigma: Range = (0.0, inf)

    @property
    def is_for_lcdm_only(self) -> bool:
        return not (self.w0 or self.wa or self.f_nu)

    def require_terms_for(self, cosmology: Cosmology) -> None:
        if self.is_for_lcdm_only and (extra := cosmology.beyond_lcdm()):
            given = " and ".join(f"{name} = {value:g}" for name, value in extra.items())
            raise InputError(
                f"{self.name} has no terms for massive neutrinos or for dark energy other than a cosmological "
                f"constant, so it cannot take {given}. Choose refit2 or takahashi12, which have them."
            )

    def input_doubts(self, inputs: HalofitInputs) -> list[Doubt]:
        """One for each range that is left."""
        return self._fading(inputs) + self._outside(
            ("n_eff", inputs.n_eff, self.n_eff),
            ("C", inputs.curvature, self.curvature),
            ("Omega_m(z)", inputs.omega_m, self.omega_m),
            ("Omega_Lambda(z)", inputs.omega_lambda, (0.0, 0.8)),
            ("Omega_k(z)", 1 - inputs.omega_m - inputs.omega_lambda, self.omega_curvature),
        )

    def cosmology_doubts(self, spectrum: LinearSpectrum, cosmology: Cosmology, z: Floats) -> list[Doubt]:
        """As `input_doubts`, for a linear `spectrum` at redshift `z`."""
        doubts = self._outside(
            ("z", z, self.z),
            ("Omega_m today", cosmology.omega_m, self.omega_m_today),
            ("w0", cosmology.w0, self.w0),
            ("wa", cosmology.wa, self.wa),
            ("Omega_nu / Omega_m", cosmology.omega_nu / cosmology.omega_m, self.f_nu),
        )
        if self.sigma_8_today:
            growth = cosmology.growth(np.append(1 / (1 + z), 1)) if anywhere(z != 0) else np.ones(2)
            today = quick_sigma_8(spectrum) * growth[-1] / growth[:-1]
            doubts += self._outside(("sigma_8 today", today, self.sigma_8_today))
        return doubts

    def k_doubts(self, inputs: HalofitInputs) -> list[Doubt]:
        """One if any wavenumber lies beyond the data of the fit."""
        if self.k[1] == self.k_over_k_sigma[1] == inf:
            return []
        limits = (
            (inputs.k, self.k[1], "k = {:.3g} h/Mpc"),
            (inputs.k / inputs.k_sigma, self.k_over_k_sigma[1], "k = {:.3g} k_sigma"),
        )
        for values, limit, words in limits:
            beyond = np.count_nonzero(values > limit + _ROUNDING, axis=0)
            if most := np.max(beyond):
                rows = "1 row lies" if most == 1 else f"{most} rows lie"
                return [Doubt(f"{rows} above {words.format(limit)}, where {self.name} is not calibrated.", beyond > 0)]
        return []

    def _fading(self, inputs: HalofitInputs) -> list[Doubt]:
        """Inputs that are each within their range may still be a combination that no fitted universe had."""
        if not (correction := self.coefficients.correction):
            return []
        positions = correction.positions(correction_inputs(inputs))
        return [
            Doubt(
                f"{INPUTS[name]} is unlike any that {self.name} was calibrated on, so it tends to takahashi12.", where
            )
            for name, x in positions.items()
            if anywhere(where := np.abs(x) > 1 + OVERSHOOT)
        ]

    def _outside(self, *checks: tuple[str, Floats, Range | None]) -> list[Doubt]:
        return [
            Doubt(
                f"{label} is outside the range that {self.name} was calibrated on "
                f"({round(limits[0], 3):g} to {round(limits[1], 3):g}).",
                where,
            )
            for label, value, limits in checks
            if limits and anywhere(where := (value < limits[0] - _ROUNDING) | (value > limits[1] + _ROUNDING))
        ]
