"""From spliced spectra to the points of the fit: the trusted range kept, and each point given its error."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.design.resolution import error_terms
from halofit_lab.analysis.calibration.trusted_range import is_resolved
from halofit_lab.arrays import FloatArray

_FLOOR = 0.005  # What the formula cannot follow, and the error of one-loop theory.
_SAMPLE_VARIANCE = 0.025  # Of a spliced spectrum where it is nonlinear.


def trusted_points(spectra: pd.DataFrame, min_modes: int) -> pd.DataFrame:
    points = spectra[~spectra["simulated"] | (is_resolved(spectra) & (spectra["modes"] >= min_modes))]
    return points.assign(error=point_errors(points)).reset_index(drop=True)


def point_errors(points: pd.DataFrame) -> FloatArray:
    """Of ln Delta^2. In a pair with fixed amplitudes, only the nonlinear share of a mode's power scatters."""
    nonlinear = -np.expm1(-points["smearing"].to_numpy())
    linear = points["delta2_linear"].to_numpy()
    variance = nonlinear**2 / points["modes"].to_numpy() + (_SAMPLE_VARIANCE * linear / (0.5 + linear)) ** 2
    return np.sqrt(variance + _FLOOR**2)


def resolution_terms(points: pd.DataFrame) -> FloatArray:
    return np.where(points[["simulated"]].to_numpy(), error_terms(points), 0.0)
