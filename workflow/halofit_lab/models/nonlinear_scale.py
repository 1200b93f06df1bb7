"""The scale at which a linear spectrum turns nonlinear, and the spectrum's slope and curvature there."""

import math
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from halofit_lab.cosmology.spectra import K_LIMITS, LinearSpectrum, PowerLaw
from halofit_lab.cosmology.variance import slope_and_curvature
from halofit_lab.errors import InputError

# A spectrum that is still linear here (h/Mpc), and at the end of its table, has no nonlinear scale.
SEARCH_LIMIT = 1e4

LN_STEP = 0.025  # Eight samples per baryon oscillation at k = 0.3 h/Mpc.
LN_MARGIN = 2.0  # The filter is exp(-55) this far above k_sigma, and 0.98 this far below.
_LN_TOLERANCE = 1e-10  # Tight, so that the result has no steps as the spectrum changes.
_GRID = np.exp(np.arange(0, math.log(K_LIMITS[1] / K_LIMITS[0]) + 2 * LN_MARGIN + 1, LN_STEP))

Value = TypeVar("Value")  # A float, or an array for a batch.


class NonlinearScale(NamedTuple, Generic[Value]):
    k_sigma: Value  # h/Mpc.
    n_eff: Value  # -3 - dln sigma^2 / dln R.
    curvature: Value  # C = -d^2 ln sigma^2 / dln R^2.


class NoNonlinearScale(InputError):
    """sigma(R) stays below 1 on every scale."""


def search_limits(spectrum: LinearSpectrum) -> tuple[float, float]:
    """In ln k."""
    k_min, k_max = spectrum.k_range
    return math.log(k_min), math.log(max(k_max, SEARCH_LIMIT))


def nonlinear_scale(spectrum: LinearSpectrum, *, saturate: bool = False) -> NonlinearScale[float]:
    """Solve sigma(1 / k_sigma) = 1 under a Gaussian filter, Smith et al. (2003) eqs. C5 to C8.

    With `saturate`, a spectrum that is linear to the end of the search gets the values at that end. So the result
    has no step as the amplitude falls.
    """
    if isinstance(spectrum, PowerLaw):  # Eq. 55.
        slope = 3 + spectrum.n
        return NonlinearScale(spectrum.k_0 * (math.gamma(slope / 2) / 2) ** (-1 / slope), float(spectrum.n), 0.0)

    ln_min, ln_max = search_limits(spectrum)
    variance = _GaussianVariance(spectrum, ln_min - LN_MARGIN, ln_max + LN_MARGIN)

    # Halley's method in ln k_sigma. Bisection takes over whenever a step would leave the bracket.
    low, high = ln_min, ln_max
    ln_k = min(max(variance.rough_root(), low), high)
    while True:
        ln_variance, n_eff, curvature = variance.at(ln_k)
        slope = 3 + n_eff
        descent = slope * slope + ln_variance * curvature / 2
        step = -ln_variance * slope / descent if slope > 1e-6 and descent > slope * slope / 4 else math.inf
        if abs(step) < _LN_TOLERANCE:
            return NonlinearScale(math.exp(ln_k), n_eff, curvature)
        low, high = (ln_k, high) if ln_variance < 0 else (low, ln_k)
        if high - low < _LN_TOLERANCE / 10:
            break
        ln_k = ln_k + step if low < ln_k + step < high else (low + high) / 2

    if high == ln_max and not saturate:
        raise NoNonlinearScale(
            f"no nonlinear scale: sigma(R) only reaches {math.exp(ln_variance / 2):.3g} by k = {math.exp(high):g} h/Mpc"
        )
    if low == ln_min:
        raise InputError(
            f"the table is too short: sigma(R) is above 1 already at its first row, k = {math.exp(ln_min):g} h/Mpc. "
            "Start it at a lower k, and check the units of P."
        )
    return NonlinearScale(math.exp(ln_k), n_eff, curvature)


class _GaussianVariance:
    """sigma^2(R) as a sum over one grid in ln k, so that the spectrum is evaluated only once."""

    def __init__(self, spectrum: LinearSpectrum, ln_first: float, ln_last: float) -> None:
        self._ln_first = ln_first
        k = math.exp(ln_first) * _GRID[: int((ln_last - ln_first) / LN_STEP) + 1]
        self._k2 = k * k
        weights = LN_STEP * spectrum.delta2(k)
        weighted_k2 = weights * self._k2
        self._moments = np.array((weights, weighted_k2, weighted_k2 * self._k2))
        first, second = weights[:2].tolist()
        if first >= second > 0:
            raise InputError(
                "sigma(R) diverges, because P falls as k^-3 or faster at the lowest k. "
                "Check that the columns are k and P, and start the table at a lower k."
            )
        # The rest of the power law down to k = 0 is a geometric series. The floor keeps its logarithm finite.
        self._below = first * first / (second - first) + 1e-300 if second > first else 1e-300

    def rough_root(self) -> float:
        """ln k_sigma from a sharp cut in k, plus the typical offset of the Gaussian filter."""
        return self._ln_first + LN_STEP * int(self._moments[0].cumsum().searchsorted(1 - self._below)) + 0.15

    def at(self, ln_k: float) -> tuple[float, float, float]:
        """(ln sigma^2, n_eff, curvature) at R = exp(-ln_k)."""
        end = int((ln_k + LN_MARGIN - self._ln_first) / LN_STEP)
        r2 = math.exp(-2 * ln_k)
        total, k2, k4 = (self._moments[:, :end] @ np.exp(self._k2[:end] * -r2)).tolist()
        total += self._below
        return math.log(total), *slope_and_curvature(k2 / total * r2, k4 / total * r2 * r2)
