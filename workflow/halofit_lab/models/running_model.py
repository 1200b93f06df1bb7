"""The running formula as a model, with its error bar."""

import math
from dataclasses import dataclass, replace

import numpy as np

from halofit_lab.arrays import FloatArray, Floats, anywhere
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.continuation import continued
from halofit_lab.cosmology.interpolation import LocalCubic
from halofit_lab.cosmology.spectra import LinearSpectrum, Tabulated, per_row
from halofit_lab.models.doubts import Doubt, scale_doubts
from halofit_lab.models.model import Model, Solution
from halofit_lab.models.nonlinear_scale import NonlinearScale, nonlinear_scale
from halofit_lab.models.ranges import ROUNDING, parameters_of
from halofit_lab.models.running import OWN_VARIANCE, RunningFormula, gate_of
from halofit_lab.models.running_inputs import Knots, inputs_at_knots
from halofit_lab.models.wiggles import K_MIN_FOR_WIGGLES, damping_factor

_K_MAX_NEEDED = 5.0  # h/Mpc. From there on, a table's continuation is close to CAMB's own.
# Estimates of how the error of ln P grows outside the range: for each e-fold in k, and for each width of a
# parameter's range. benchmarks/survey_stand_in.py checks the first.
_ERROR_PER_E_FOLD, _ERROR_PER_WIDTH = 0.05, 0.2
_MOST_ERROR = 1.0


@dataclass(frozen=True, kw_only=True)
class RunningModel(Model):
    formula: RunningFormula
    error_shift: float = 0.0

    def shifted(self, error_shift: float) -> Model:
        return self if error_shift == self.error_shift else replace(self, error_shift=error_shift)

    def k_needed(self, k_sigma: float | None = None) -> tuple[float, float]:
        return min(K_MIN_FOR_WIGGLES, k_sigma / 100 if k_sigma else math.inf), _K_MAX_NEEDED

    def cold_delta2(self, k: FloatArray, cold: LinearSpectrum, cosmology: Cosmology, a: float) -> FloatArray:
        whole = continued(cold) if isinstance(cold, Tabulated) else cold
        return cold.delta2(k) * self._boost(k, inputs_at_knots(k, whole, cosmology, a))

    def _solve(
        self, k: FloatArray, spectrum: Tabulated, cosmology: Cosmology, z: Floats, extrapolate: bool
    ) -> Solution:
        whole = spectrum if extrapolate else continued(spectrum)
        scale = nonlinear_scale(whole, if_linear="saturate")
        parameters = parameters_of(whole, cosmology, z, with_sigma_8=anywhere(spectrum.is_curved))
        doubts = self._coverage_doubts(spectrum) + scale_doubts(spectrum, scale)
        outside = [self._outside(*left) for left in self.ranges.left(**parameters)]
        doubts += outside or self._shape_doubts(spectrum, scale)

        def delta2() -> FloatArray:
            cold = whole if cosmology.cold_share == 1 else whole.scaled(1 / cosmology.cold_share)
            knots = inputs_at_knots(k, cold, cosmology, 1 / (1 + z))
            boost = self._boost(k, knots)
            if self.error_shift:
                widths = self.ranges.widths_outside(**parameters, n_eff=per_row(scale.n_eff))
                boost *= np.exp(self.error_shift * self._error(k, knots, widths, spectrum))
            return boost * spectrum.delta2(k)

        return Solution(scale, doubts, delta2)

    def _boost(self, k: FloatArray, knots: Knots) -> FloatArray:
        smooth = np.exp(LocalCubic(knots.ln_k, self.formula.continued_ln_boost(knots))(np.log(k)))
        return smooth * damping_factor(*knots.wiggles, self.formula.wiggle_damping)

    def _error(self, k: FloatArray, knots: Knots, widths_outside: Floats, table: Tabulated) -> FloatArray:
        """Of ln P. A power law has no unit of length, so only its variance can leave the range."""
        past_k = np.maximum(knots.ln_k - math.log(self.ranges.k[1]), 0) * table.is_curved[..., None]
        e_folds = np.maximum(past_k, self.formula.excess(knots))
        outside = np.hypot(_ERROR_PER_E_FOLD * e_folds, _ERROR_PER_WIDTH * widths_outside)
        outside = _MOST_ERROR * np.tanh(outside / _MOST_ERROR) * gate_of(knots.inputs, self.formula.gate)
        error = np.hypot(self.formula.error_bar.at(np.asarray(knots.inputs[OWN_VARIANCE])), outside)
        return np.exp(LocalCubic(knots.ln_k, np.log(error + 1e-300))(np.log(k)))

    def _coverage_doubts(self, table: Tabulated) -> list[Doubt]:
        doubts = self._late_start_doubts(table)
        if table.k[-1] < _K_MAX_NEEDED - ROUNDING and anywhere(table.is_curved):
            text = (
                f"{self.name} needs the linear power up to k = {_K_MAX_NEEDED:g} h/Mpc, so the table was continued as "
                "for cold dark matter, which moves its last rows most. Extend it, or ask to extrapolate it."
            )
            doubts.append(Doubt("short", text, table.is_curved))
        return doubts

    def _shape_doubts(self, table: Tabulated, scale: NonlinearScale) -> list[Doubt]:
        """A nonlinear scale beyond the range of k says nothing of the shape within it."""
        is_beyond = table.is_curved & (scale.k_sigma > self.ranges.k[1])
        n_eff, curvature = (per_row(np.where(is_beyond, np.nan, each)) for each in (scale.n_eff, scale.curvature))
        return [self._outside(*left) for left in self.ranges.left(n_eff=n_eff, curvature=curvature)][:1]
