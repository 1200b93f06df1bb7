"""What the running formula knows of a spectrum at k: its variance at radii from 1 / k up, and how it grew.

Halofit reads a spectrum at one scale, k_sigma, and must guess the rest. These inputs run with k. So they need no
nonlinear scale, and next to nothing of the spectrum above 2 k.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import FloatArray, Floats
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.interpolation import LocalCubic
from halofit_lab.cosmology.spectra import K_LIMITS, LinearSpectrum, per_row
from halofit_lab.cosmology.variance import sum_below
from halofit_lab.models.wiggles import Wiggles, wiggles_at

# By ln kR: the names of sigma^2(R) under a Gaussian filter, Smith et al. (2003) eq. C5.
VARIANCES = {lag: f"variance_{lag}" for lag in range(5)}
STEEPNESS = "steepness"  # Delta^2_L(k) without its oscillations, over sigma^2(1 / k). It is near 3 + n for n < -1.
EXPANSION = ("ln_omega_cold", "recent_growth", "growth_history")
KNOT_STEP = 0.2  # In ln k. The knots are its multiples, so they do not move with a table's ends.
_KNOTS_PER_LAG, _SAMPLES_PER_KNOT = 5, 2
_MARGIN_BELOW, _MARGIN_ABOVE = 15, 10  # In knots. The filter is 0.998 at the first, and exp(-55) at the second.
_SPARE = 3  # Knots beyond the wanted k, for the interpolation.


class Knots(NamedTuple):
    """The inputs on an even grid of ln k. For a batch, each has a row for every spectrum."""

    ln_k: FloatArray
    delta2_smooth: FloatArray  # The linear power, without its oscillations.
    inputs: dict[str, Floats]
    wiggles: Wiggles  # At the wanted k, which the knots are too coarse to follow.


def inputs_at_knots(k: FloatArray, spectrum: LinearSpectrum, cosmology: Cosmology, a: Floats) -> Knots:
    """On knots that span `k` h/Mpc, for the cold matter's `spectrum` at the scale factor `a`.

    They start no later than the spectrum does, since both the variance and the continuation add up from there.
    """
    first = math.floor(math.log(min(k.min(), spectrum.k_range[0])) / KNOT_STEP) - _SPARE
    count = math.ceil(math.log(k.max()) / KNOT_STEP) + _SPARE + 1 - first
    below = _KNOTS_PER_LAG * max(VARIANCES)
    radii, offset = below + count, _MARGIN_BELOW + below
    places = first - offset + np.arange(_SAMPLES_PER_KNOT * (_MARGIN_BELOW + radii + _MARGIN_ABOVE)) / _SAMPLES_PER_KNOT
    delta2 = spectrum.delta2(np.exp(KNOT_STEP * places))
    sums = delta2 @ _filters()[: len(places), :radii] + np.asarray(sum_below(delta2))[..., None]
    variance = KNOT_STEP / _SAMPLES_PER_KNOT * sums
    inputs = {name: variance[..., below - _KNOTS_PER_LAG * lag :][..., :count] for lag, name in VARIANCES.items()}
    at_knots = slice(_SAMPLES_PER_KNOT * offset, _SAMPLES_PER_KNOT * (offset + count), _SAMPLES_PER_KNOT)
    ln_k = KNOT_STEP * places[at_knots]
    wiggle, smearing = wiggles_at(np.concatenate([np.exp(ln_k), k]), spectrum)
    smooth = delta2[..., at_knots] * np.exp(-wiggle[..., :count])
    inputs[STEEPNESS] = smooth / inputs[VARIANCES[0]]
    wanted = Wiggles(wiggle[..., count:], smearing[..., count:])
    return Knots(ln_k, smooth, inputs | expansion_inputs(cosmology, a), wanted)


def expansion_inputs(cosmology: Cosmology, a: Floats) -> dict[str, Floats]:
    """ln Omega of the cold matter, and ln[D(a) / (q D(a / q))] for q = 1.5 and 3. All are 0 if Omega_m = 1.

    Slow growth means that haloes formed early, and so are dense.
    """
    now, recently, long_ago = cosmology.growth(np.array([a, a / 1.5, a / 3]))
    ratios = (
        cosmology.omega_m_at(a) * cosmology.omega_cold / cosmology.omega_m,
        now / recently / 1.5,
        now / long_ago / 3,
    )
    return {name: per_row(np.log(ratio)) for name, ratio in zip(EXPANSION, ratios, strict=True)}


def running_columns(k: FloatArray, spectrum: LinearSpectrum, cosmology: Cosmology, a: float) -> dict[str, Floats]:
    """All that the formula needs at each `k` h/Mpc of one spectrum, as the fit stores it."""
    ln_k, _, inputs, wiggles = inputs_at_knots(k, spectrum, cosmology, a)
    running = [*VARIANCES.values(), STEEPNESS]
    at_k = np.exp(LocalCubic(ln_k, np.log(np.array([inputs[name] for name in running])))(np.log(k)))
    linear = {"k": k, "delta2_linear": spectrum.delta2(k), **wiggles._asdict()}
    return linear | inputs | dict(zip(running, at_k, strict=True))


@cache
def _filters() -> FloatArray:
    """exp(-k^2 R^2) for each sample of the spectrum (rows) and each radius (columns), enough for any table."""
    radii = np.arange(math.log(K_LIMITS[1] / K_LIMITS[0]) / KNOT_STEP + _KNOTS_PER_LAG * len(VARIANCES) + 3 * _SPARE)
    samples = np.arange(_SAMPLES_PER_KNOT * (_MARGIN_BELOW + len(radii) + _MARGIN_ABOVE)) / _SAMPLES_PER_KNOT
    beyond = samples[:, None] - _MARGIN_BELOW - radii
    return np.where(beyond < _MARGIN_ABOVE, np.exp(-np.exp(2 * KNOT_STEP * np.minimum(beyond, _MARGIN_ABOVE))), 0.0)
