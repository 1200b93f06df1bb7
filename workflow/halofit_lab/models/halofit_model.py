"""Halofit as a model: the formula with a set of coefficients, and what it falls back on outside its ranges."""

import math
from dataclasses import dataclass, replace

import numpy as np

from halofit_lab.arrays import FloatArray, Floats, anywhere
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.continuation import CONTINUED_TO
from halofit_lab.cosmology.spectra import LinearSpectrum, Tabulated, per_row
from halofit_lab.errors import InputError
from halofit_lab.models.coefficients import Coefficients
from halofit_lab.models.correction import HALO_SCALES, INPUTS, OVERSHOOT
from halofit_lab.models.doubts import Doubt, scale_doubts
from halofit_lab.models.halofit import HalofitInputs, correction_inputs, halofit_delta2, halofit_inputs
from halofit_lab.models.model import Model, Solution
from halofit_lab.models.nonlinear_scale import NonlinearScale
from halofit_lab.models.ranges import ROUNDING, parameters_of
from halofit_lab.models.wiggles import K_MIN_FOR_WIGGLES

# In units of k_sigma. At the first, the continued tail carries under 1% of the weight in C; at the second, none.
_K_MAX_REQUIRED, _K_MAX_ADVISED = 3, 6
# The fallback alone is left at these multiples of the highest k, the highest 1 + z, the end of an axis, and either
# end of the range of Omega_m today.
_K_REACH, _EXPANSION_REACH, _AXIS_REACH, _DENSITY_REACH = 3.0, 1.5, 2.0, 1.5


@dataclass(frozen=True, kw_only=True)
class HalofitModel(Model):
    coefficients: Coefficients
    fallback: "HalofitModel | None" = None  # The model that this one blends into outside its ranges.
    keeps_level: bool = False  # Beyond the highest k it takes only the fallback's slope, and not its amplitude.

    def k_needed(self, k_sigma: float | None = None) -> tuple[float, float]:
        k_min = K_MIN_FOR_WIGGLES if self.coefficients.wiggle_damping else math.inf
        k_max = HALO_SCALES[1] if self.coefficients.correction else 0.0
        return (k_min, k_max) if k_sigma is None else (min(k_min, k_sigma / 100), max(k_max, _K_MAX_ADVISED * k_sigma))

    def cold_delta2(self, k: FloatArray, cold: LinearSpectrum, cosmology: Cosmology, a: float) -> FloatArray:
        share, z = cosmology.cold_share, 1 / a - 1
        spectrum = cold if share == 1 else cold.scaled(share)
        return self._delta2(self._inputs(k, spectrum, cosmology, z), spectrum, cosmology, z) / share

    def _solve(
        self, k: FloatArray, spectrum: Tabulated, cosmology: Cosmology, z: Floats, extrapolate: bool
    ) -> Solution:
        inputs = self._inputs(k, spectrum, cosmology, z, extrapolate)
        scale = NonlinearScale(inputs.k_sigma, inputs.n_eff, inputs.curvature)
        if spectrum.p.ndim == 2:
            scale = NonlinearScale(*(column[:, 0] for column in scale))
        doubts = self._coverage_doubts(spectrum, scale) + scale_doubts(spectrum, scale)
        doubts += self._range_doubts(inputs, spectrum, cosmology, z)
        return Solution(scale, doubts, lambda: self._delta2(inputs, spectrum, cosmology, z, extrapolate))

    def _inputs(
        self, k: FloatArray, spectrum: LinearSpectrum, cosmology: Cosmology, z: Floats, saturate: bool = False
    ) -> HalofitInputs:
        """The formula's inputs for a `spectrum` of all matter."""
        share = self._share(cosmology)
        return halofit_inputs(
            k,
            spectrum if share == 1 else spectrum.scaled(1 / share),
            cosmology,
            1 / (1 + z),
            wiggles=bool(self.coefficients.wiggle_damping),
            for_correction=bool(self.coefficients.correction),
            saturate=saturate,
        )

    def _share(self, cosmology: Cosmology) -> float:
        """The power of all matter over the power that the formula works with."""
        return cosmology.cold_share if self.coefficients.correction else 1

    def _delta2(
        self, inputs: HalofitInputs, spectrum: LinearSpectrum, cosmology: Cosmology, z: Floats, saturate: bool = False
    ) -> FloatArray:
        """The nonlinear Delta^2 of all matter."""
        delta2 = halofit_delta2(inputs, self.coefficients)
        if (share := self._share(cosmology)) != 1:
            delta2 *= share
        if not self.fallback:
            return delta2
        in_universe, in_k = self._trust(inputs, cosmology, z), _fade(inputs.k / self.ranges.k[1], _K_REACH)
        if anywhere((trust := np.asarray(in_universe * in_k)) < 1):
            outside = (trust < 1).reshape(-1, trust.shape[-1]).any(axis=0)  # Mostly just the highest k.
            k, trust = np.asarray(inputs.k)[outside], trust[..., outside]
            if share == 1:  # The nonlinear scale is the same, and need not be found again.
                theirs = replace(inputs, k=k, delta2_linear=np.asarray(inputs.delta2_linear)[..., outside])
            else:
                theirs = self.fallback._inputs(k, spectrum, cosmology, z, saturate)
            fallback, weight = halofit_delta2(theirs, self.fallback.coefficients), 1 - trust
            if self.keeps_level and anywhere(in_k < 1):
                edge = self._inputs(np.array([self.ranges.k[1]]), spectrum, cosmology, z, saturate)
                level = halofit_delta2(edge, self.coefficients) / halofit_delta2(edge, self.fallback.coefficients)
                weight = weight + (in_universe - trust) * (level - 1)
            delta2[..., outside] = trust * delta2[..., outside] + weight * fallback
        return delta2

    def _trust(self, inputs: HalofitInputs, cosmology: Cosmology, z: Floats) -> Floats:
        """This model's share of the blend with its fallback at low k, which is 1 within its ranges."""
        trust: Floats = 1.0
        for x in self._positions(inputs).values():
            # fmin puts a spectrum with no nonlinear scale, whose positions are NaN, at the far end of each axis.
            trust = trust * _fade(np.fmin(np.abs(x), _AXIS_REACH), _AXIS_REACH)
        if self.ranges.z:
            trust = trust * _fade((1 + per_row(z)) / (1 + self.ranges.z[1]), _EXPANSION_REACH)
        if limits := self.ranges.omega_m_today:
            trust = trust * _fade(max(limits[0] / cosmology.omega_m, cosmology.omega_m / limits[1]), _DENSITY_REACH)
        return trust

    def _positions(self, inputs: HalofitInputs) -> dict[str, Floats]:
        """The place on each axis of the correction, if there is one."""
        correction = self.coefficients.correction
        return correction.positions(correction_inputs(inputs)) if correction else {}

    def _coverage_doubts(self, table: Tabulated, scale: NonlinearScale) -> list[Doubt]:
        """One doubt for each end at which the table stops short of `k_needed`. Below 3 k_sigma it is refused."""
        k_max, high, doubts = table.k_range[1], self.k_needed()[1], []
        if k_max < CONTINUED_TO and anywhere(k_max < _K_MAX_REQUIRED * scale.k_sigma):
            k_sigma = np.nanmax(scale.k_sigma)
            raise InputError(
                f"the table is too short: it ends at k = {k_max:.3g} h/Mpc, and its power-law tail puts k_sigma near "
                f"{k_sigma:.3g}. Extend it to k_max = {self.k_needed(k_sigma)[1]:.3g} h/Mpc, or ask to extrapolate it."
            )
        if k_max < high - ROUNDING and anywhere(table.is_curved):
            text = (
                f"{self.name} needs the linear power up to k = {high:g} h/Mpc, so the table was continued as for cold "
                "dark matter, which moves the result by up to 1%. Extend it, or ask to extrapolate it."
            )
            doubts.append(Doubt("short", text, table.is_curved))
        return doubts + self._late_start_doubts(table)

    def _range_doubts(
        self, inputs: HalofitInputs, spectrum: LinearSpectrum, cosmology: Cosmology, z: Floats
    ) -> list[Doubt]:
        """One doubt for each parameter that is out of range, and at most one for the inputs of the formula.

        Those inputs leave their ranges together, and do so whenever z, Omega_m or sigma_8 does.
        """
        parameters = parameters_of(spectrum, cosmology, z, with_sigma_8=bool(self.ranges.sigma_8_today))
        doubts = [self._outside(*left) for left in self.ranges.left(**parameters)]
        of_inputs = []
        for name, x in self._positions(inputs).items():  # Inputs that are each in range may be a new combination.
            if anywhere(where := np.abs(x) > 1 + OVERSHOOT):
                text = f"{INPUTS[name]} is unlike any that {self.name} was calibrated on. {self.caveats.universe}"
                of_inputs.append(Doubt(name, text, where))
        of_inputs += [self._outside(*left) for left in self.ranges.left_by_inputs(inputs)]
        causes = [doubt.where for doubt in doubts if doubt.kind in ("z", "omega_m_today", "sigma_8_today")]
        for doubt in of_inputs:
            if anywhere(unexplained := doubt.where & (sum(causes) == 0)):
                doubts.append(doubt._replace(where=unexplained))
                causes.append(unexplained)
        return doubts


def _fade(x: Floats, reach: float) -> Floats:
    """From 1 at x = 1 to 0 at `reach`, evenly in ln x, with continuous first and second derivatives."""
    t = np.log(np.minimum(np.maximum(x, 1.0), reach)) / math.log(reach)
    return 1 - t * t * t * (10 + t * (6 * t - 15))
