"""Every cut on the rows of a measured spectrum. Each has one name, which the code and the manual both use.

| Cut           | Keeps the rows                                                    | For                              |
|---------------|-------------------------------------------------------------------|----------------------------------|
| resolved      | that discreteness and softening leave nearly alone                | the column `resolved`            |
| verdict rows  | resolved, with enough modes, in a box that is large enough        | the verdicts on resolved scales  |
| above noise   | whose clustering exceeds the paper's threshold of noise           | figures 3 and 4                  |
| paper cuts    | that Smith et al. (2003) would keep, as we read their section 4.2 | the paper's method               |
| figure rows   | that pass the paper cuts, with enough modes                       | the paper's other figures        |
| paper window  | in the range that the paper fitted                                | both fits of the 2003 formula    |
| correctable   | whose error of resolution the half-resolution twins can measure   | every calibration                |
| well resolved | correctable, with so little noise that a finer box would not help | a survey's splice                |
| trusted       | correctable, in a box that is large enough                        | calibrations without a splice    |

The manual has the evidence for each limit.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from halofit_lab.arrays import BoolArray, FloatArray
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.particles.run import Run
from halofit_lab.particles.softening import SPLINE_RADIUS_PER_SOFTENING
from halofit_lab.power.discreteness import paper_glass_delta2

FLUID_LIMIT = 0.5  # In particle Nyquist wavenumbers. Below it, a load's linear modes grow nearly as a fluid's do.
MAX_CORRECTION = 0.1  # As a fraction of the raw power. This bounds the harm if the noise term is wrong.
CLUSTERED = 5.0  # Raw power over shot noise, above which the power comes from collapse and has forgotten the load.
MAX_K_SOFTENING = 2.0  # k times the distance beyond which the force is Newtonian.
MIN_MODES = 100  # Sample variance scatters a bin with fewer by over 14%, which would hide the trends between epochs.

# From Smith et al. (2003): eq. 27, and then section 6.5.
MAX_MISSING_VARIANCE = 0.04
MIN_K_OVER_K_SIGMA = 0.3  # Where the fit to scale-free runs begins.
_CDM_NOISE_MARGIN = 1.1  # CDM points must exceed the noise by this factor.
_FIRST_LOW_DENSITY_EPOCH = 0.6  # That its figures show.
_CDM_K_MIN = {"cdm_large": 0.3, "cdm_small": 0.5}  # h/Mpc.
_LOW_DENSITY_WINDOWS = {-2.0: (4.0, 15.0), -1.5: (0.3, 15.0), -1.0: (0.3, 20.0), 0.0: (0.3, 25.0)}  # Delta^2_L(k_L).

CORRECTABLE_NOISE_SHARE = 0.3  # Shot noise over the raw power.
CORRECTABLE_K_OVER_K_NYQUIST = 3.2
_WELL_RESOLVED_NOISE_SHARE = 0.05
TRUSTED_MISSING_VARIANCE = 0.1


class Reading(NamedTuple):
    """What we take the paper to have cut. The defaults are what its text supports."""

    glass_formula: bool = True  # A glass run's threshold is eq. 38, and not the spectrum of our quieter glass.
    drawn_epochs: bool = True  # Low-density runs count only from the first epoch that it draws.
    self_similar_within: float = 0.1  # Section 4.2.3 tells artefacts by this test, and states no tolerance.


OUR_READING = Reading()


def is_resolved(
    k_over_k_nyquist: FloatArray, raw: FloatArray, noise: FloatArray, shot: FloatArray, softening: float
) -> BoolArray:
    """`raw`, the load's `noise` and Poisson `shot` noise are all Delta^2. `softening` is in particle spacings.

    A glass is quiet well past the fluid limit, but its modes grow too slowly there until they have clustered.
    """
    grown = (k_over_k_nyquist <= FLUID_LIMIT) | (raw >= CLUSTERED * shot)
    unsoftened = math.pi * k_over_k_nyquist * SPLINE_RADIUS_PER_SOFTENING * softening <= MAX_K_SOFTENING
    return correction_is_small(raw, noise) & grown & unsoftened


def correction_is_small(raw: FloatArray, noise: FloatArray) -> BoolArray:
    return noise <= MAX_CORRECTION * raw


def box_is_large_enough(rows: pd.DataFrame) -> pd.Series:
    """`missing_variance` is the linear variance in waves longer than the box."""
    return rows["missing_variance"] <= MAX_MISSING_VARIANCE


def beyond_linear(rows: pd.DataFrame) -> pd.Series:
    return rows["k"] > MIN_K_OVER_K_SIGMA * rows["k_sigma"]


def figure_rows(rows: pd.DataFrame, min_modes: int = MIN_MODES) -> pd.DataFrame:
    """A figure that draws error bars can keep the bins with few modes."""
    return rows[rows["paper_cuts"] & (rows["modes"] >= min_modes)]


def verdict_rows(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["resolved"] & (rows["modes"] >= MIN_MODES) & box_is_large_enough(rows)]


def is_above_noise(rows: pd.DataFrame, run: Run, reading: Reading = OUR_READING) -> pd.Series:
    """Each spectrum is kept until its clustering falls below the noise, or its wavelength below the softening.

    It is not taken up again beyond that, where only the load's own peak can stand above the noise.
    """
    harmonic, margin = rows["k"] / run.k_box, _CDM_NOISE_MARGIN if run.family.startswith("cdm") else 1
    by_formula = reading.glass_formula and run.load != "grid"
    threshold = paper_glass_delta2(harmonic, run.side) if by_formula else rows["delta2_noise"]
    clustered = rows["delta2_raw"] - rows["delta2_noise"] > margin * threshold
    unsoftened = harmonic <= run.side / (SPLINE_RADIUS_PER_SOFTENING * run.softening)
    return (clustered & unsoftened).groupby(rows["a"]).cummin()


def passes_paper_cuts(rows: pd.DataFrame, run: Run, reading: Reading = OUR_READING) -> pd.Series:
    kept = is_above_noise(rows, run, reading)
    if run.family in ("open", "flat") and reading.drawn_epochs:
        return kept & (rows["a"] >= _FIRST_LOW_DENSITY_EPOCH)
    if run.family == "scale_free" and isinstance(run.spectrum, PowerLaw) and kept.any():
        like_the_last = np.abs(_over_last_output(rows[kept]) - 1) <= reading.self_similar_within
        return kept & ((rows["k"] <= FLUID_LIMIT * run.k_nyquist) | like_the_last.reindex(rows.index, fill_value=False))
    return kept


def _over_last_output(rows: pd.DataFrame) -> pd.Series:
    """The clustering of a power-law run, over that of its last output at equal linear power, and so equal k / k_0."""
    ln_linear, ln_power = np.log(rows["delta2_linear"]), np.log(rows["delta2_raw"] - rows["delta2_noise"])
    last = rows["a"] == rows["a"].max()
    return np.exp(ln_power - np.interp(ln_linear, ln_linear[last], ln_power[last]))


def in_paper_window(rows: pd.DataFrame, run: Run) -> pd.Series:
    """The paper sets no range for a user's run."""
    if run.family in _CDM_K_MIN:
        return rows["k"] > _CDM_K_MIN[run.family]
    if run.family == "user":
        return pd.Series(True, rows.index)
    n = run.spectrum.n if isinstance(run.spectrum, PowerLaw) else math.nan
    if run.family != "scale_free" and n in _LOW_DENSITY_WINDOWS:
        return rows["delta2_linear_hklm"].between(*_LOW_DENSITY_WINDOWS[n])
    return beyond_linear(rows)


def is_correctable(rows: pd.DataFrame) -> pd.Series:
    k_over_k_nyquist = rows["k"] / rows["k_nyquist"]
    clustered = (rows["noise_share"] <= CORRECTABLE_NOISE_SHARE) & (k_over_k_nyquist <= CORRECTABLE_K_OVER_K_NYQUIST)
    return clustered | (k_over_k_nyquist <= FLUID_LIMIT)


def is_well_resolved(rows: pd.DataFrame) -> pd.Series:
    return is_correctable(rows) & (rows["noise_share"] <= _WELL_RESOLVED_NOISE_SHARE)


def is_trusted(rows: pd.DataFrame) -> pd.Series:
    return is_correctable(rows) & (rows["missing_variance"] <= TRUSTED_MISSING_VARIANCE)
