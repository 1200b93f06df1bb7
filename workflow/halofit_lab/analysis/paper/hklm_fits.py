"""Fits to scale-free runs on the HKLM plane: straight lines, and the form of the paper's Appendix B."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from halofit_lab.analysis.cuts import beyond_linear, verdict_rows
from halofit_lab.analysis.paper.results import Results
from halofit_lab.arrays import FloatArray
from halofit_lab.models.hklm import hklm_spectrum
from halofit_lab.models.scale_free_fits import PUBLISHED_FITS, ScaleFreeFit, scale_free_function
from halofit_lab.plotting.series import pick

MIN_LINE_POINTS = 5
MIN_REFIT_POINTS = 10
# The curves bend, so a line through less than this factor in power says little about the asymptote.
MIN_NONLINEAR_SPAN = 3.0

# Expected scatters of ln Delta^2 and of the ln of each parameter. The second holds the parameters that govern
# unresolved scales at their published values.
_SCATTER, _PRIOR_WIDTH = 0.1, 0.3


class Slope(NamedTuple):
    value: float
    error: float
    lowest: float  # The range of Delta^2 that was fitted.
    highest: float


def plane_slope(rows: pd.DataFrame, lowest: float, highest: float = np.inf) -> Slope | None:
    """dln Delta^2_NL / dln Delta^2_L(k_L) between two nonlinear powers; None if too few rows lie there."""
    rows = rows[rows.delta2.between(lowest, highest)]
    if len(rows) < MIN_LINE_POINTS:
        return None
    line, covariance = np.polyfit(np.log(rows.delta2_linear_hklm), np.log(rows.delta2), 1, cov=True)
    return Slope(line[0], np.sqrt(covariance[0, 0]), rows.delta2.min(), rows.delta2.max())


def nonlinear_floor(n: float) -> float:
    """The Delta^2 above which the paper fits its nonlinear slope."""
    return 50.0 if n == -2 else 100.0


def nonlinear_slope(results: Results, n: float) -> Slope | None:
    """Of the scale-free runs. The paper fits whatever range it has, and we require a span."""
    slope = plane_slope(scale_free_rows(results, n), nonlinear_floor(n))
    return slope if slope and (results.on_paper_cuts or spans_enough(slope)) else None


def spans_enough(slope: Slope) -> bool:
    return slope.highest >= MIN_NONLINEAR_SPAN * slope.lowest


def quasi_linear_slope(rows: pd.DataFrame, highest: float = 30.0) -> Slope | None:
    """From Delta^2 = 2. None unless the rows come within a factor of 1.5 of both ends of the range."""
    slope = plane_slope(rows, 2, highest)
    return slope if slope and slope.lowest <= 3 and slope.highest >= highest / 1.5 else None


def scale_free_rows(results: Results, n: float) -> pd.DataFrame:
    return pick(results.judged(), family="scale_free", n=n)


def refit_rows(spectra: pd.DataFrame, n: float) -> pd.DataFrame:
    rows = verdict_rows(pick(spectra, family="scale_free", n=n))
    return rows[beyond_linear(rows)]


def appendix_b_delta2(rows: pd.DataFrame, n: float, fit: ScaleFreeFit) -> FloatArray:
    """What the HKLM function `fit` predicts at the wavenumber of each row."""
    return hklm_spectrum(rows.k / rows.k_0, lambda k_linear: scale_free_function(k_linear ** (3 + n), fit))


def refit_appendix_b(rows: pd.DataFrame, n: float) -> ScaleFreeFit | None:
    """Least squares in ln Delta^2 at fixed k; None if there are too few rows."""
    if len(rows) < MIN_REFIT_POINTS:
        return None
    from scipy.optimize import least_squares  # Slow to import, and most users of this module fit only lines.

    def shifted(ln_shifts: FloatArray) -> ScaleFreeFit:
        return ScaleFreeFit(*(np.array(PUBLISHED_FITS[n]) * np.exp(ln_shifts)).tolist())

    def residuals(ln_shifts: FloatArray) -> FloatArray:
        misfit = np.log(appendix_b_delta2(rows, n, shifted(ln_shifts)) / rows.delta2.to_numpy())
        return np.concatenate([misfit / _SCATTER, ln_shifts / _PRIOR_WIDTH])

    return shifted(least_squares(residuals, np.zeros(len(ScaleFreeFit._fields)), bounds=(-1.5, 1.5)).x)
