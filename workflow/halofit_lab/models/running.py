"""The running formula, one for power laws and cold dark matter alike.

    ln(Delta^2 / Delta^2_L) = S / (S + gate) [linear . x + sum_j height_j tanh(weights_j . x)]

Delta^2_L has damped baryon oscillations, and S = sigma^2(1 / k). x holds ln(1 + sigma^2 / floor) at each radius of
`running_inputs`, then 3 times its steepness, its inputs of the expansion, and 1. All of it is dimensionless.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from halofit_lab.arrays import FloatArray
from halofit_lab.models.running_inputs import EXPANSION, KNOT_STEP, STEEPNESS, VARIANCES, Knots
from halofit_lab.models.wiggles import damping_factor

Columns = Mapping[str, Any] | Any  # By name: a table's columns, or arrays that broadcast against each other.

INPUT_NAMES = (*VARIANCES.values(), STEEPNESS, *EXPANSION, "1")
OWN_VARIANCE = VARIANCES[0]
_LEAST_SLOPE = 1e-3  # Of ln sigma^2 against ln k. It is 0 beyond a cut-off.
_MOST_STEEPNESS = 3.0  # Cold dark matter stays below it, but a step in a table need not.
_HANDOVER = 0.8  # In ln k beyond the range, over which the continuation takes over.


@dataclass(frozen=True)
class ErrorBar:
    """The error of ln P within the range, at values of ln sigma^2(1 / k)."""

    ln_variances: Sequence[float]
    held_out: Sequence[float]  # On cosmologies that the fit lacked, without the noise of their runs.
    shared: Sequence[float]  # By all the runs, so that cross-validation cannot see it.

    def at(self, variance: FloatArray) -> FloatArray:
        """Below the first value it falls as the nonlinear power does."""
        error = np.interp(np.log(variance), self.ln_variances, np.hypot(self.held_out, self.shared))
        return error * np.minimum(variance / np.exp(self.ln_variances[0]), 1)


@dataclass(frozen=True)
class RunningFormula:
    floor: float
    gate: float
    wiggle_damping: float
    linear: Sequence[float]
    heights: Sequence[float]
    weights: Sequence[Sequence[float]]
    highest_variances: Sequence[float]  # Of the fitted points, at each radius.
    error_bar: ErrorBar

    def ln_boost(self, inputs: Columns) -> FloatArray:
        x = features(inputs, self.floor)
        terms = np.tensordot(self.weights, x, 1)
        np.tanh(terms, out=terms)  # For a batch, finding memory for a second array takes longer than tanh does.
        return gate_of(inputs, self.gate) * (np.tensordot(self.linear, x, 1) + np.tensordot(self.heights, terms, 1))

    def delta2(self, columns: Columns) -> FloatArray:
        """At the rows of a table of `running_columns`, which must lie within the range."""
        return damped_linear(columns, self.wiggle_damping) * np.exp(self.ln_boost(columns))

    def excess(self, knots: Knots) -> FloatArray:
        """About how far in ln k each knot lies beyond the highest variances. The radii are added in quadrature."""
        pairs = zip(VARIANCES.values(), self.highest_variances, strict=True)
        beyond = np.array([np.log(knots.inputs[name] / highest) for name, highest in pairs])
        slopes = np.maximum(np.gradient(beyond, KNOT_STEP, axis=-1), _LEAST_SLOPE)
        return np.linalg.norm(np.maximum(beyond, 0) / slopes, axis=0)

    def continued_ln_boost(self, knots: Knots) -> FloatArray:
        """Beyond the range, Delta^2 keeps the ratio of its slope to that of stable clustering.

        That is 3 (3 + n) / (5 + n), Smith et al. (2003) eq. 7, with n from the largest radius. So Delta^2 goes on from
        its own value and slope, and flattens as the linear spectrum does.
        """
        ln_boost = self.ln_boost(knots.inputs)
        t = np.minimum(self.excess(knots) / _HANDOVER, 1)
        if not t.any():
            return ln_boost
        handed_over = (t * t * (3 - 2 * t))[..., 1:]
        index = np.maximum(np.diff(np.log(knots.inputs[VARIANCES[max(VARIANCES)]])) / KNOT_STEP, _LEAST_SLOPE)  # 3 + n.
        stable, rise = index / (2 + index), np.diff(ln_boost + np.log(knots.delta2_smooth))
        kept = stable * np.cumsum(np.diff(handed_over, prepend=0) * rise / stable, axis=-1)
        ln_boost[..., 1:] += np.cumsum(kept - handed_over * rise, axis=-1)
        return ln_boost


def features(inputs: Columns, floor: float) -> FloatArray:
    """x, along a new first axis. The floor hides the radii that are still linear, whatever their variance."""
    variances = (np.log1p(np.asarray(inputs[name]) / floor) for name in VARIANCES.values())
    steepness = 3 * np.minimum(np.asarray(inputs[STEEPNESS]), _MOST_STEEPNESS)  # As wide as the other inputs.
    return np.array(np.broadcast_arrays(*variances, steepness, *(np.asarray(inputs[name]) for name in EXPANSION), 1.0))


def gate_of(inputs: Columns, gate: float) -> FloatArray:
    variance = np.asarray(inputs[OWN_VARIANCE])
    return variance / (variance + gate)


def damped_linear(columns: Columns, wiggle_damping: float) -> FloatArray:
    delta2, wiggle, smearing = (np.asarray(columns[name]) for name in ("delta2_linear", "wiggle", "smearing"))
    return delta2 * damping_factor(wiggle, smearing, wiggle_damping)
