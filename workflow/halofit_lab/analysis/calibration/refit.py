"""Weighted least squares for the coefficients, in ln Delta^2."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

from halofit_lab.analysis.calibration.covariance import Counts
from halofit_lab.analysis.calibration.errors import ErrorModel, total_error
from halofit_lab.analysis.calibration.priors import Prior
from halofit_lab.analysis.rows import inputs_of
from halofit_lab.arrays import FloatArray
from halofit_lab.errors import InputError
from halofit_lab.models.halofit import halofit_delta2

_STEP = 1e-6  # In prior widths.


class Solution(NamedTuple):
    shifts: FloatArray  # From the prior's centre, in its widths.
    free_parameters: float  # How many of them the data, and not the prior, decide.


class Problem:
    """A table of points with their errors, ready to be fitted many times."""

    def __init__(self, points: pd.DataFrame, errors: ErrorModel) -> None:
        self.points = points
        self._inputs = inputs_of(points)
        self.total_error = total_error(points, errors)

    def residuals(self, prior: Prior, shifts: FloatArray) -> FloatArray:
        return self._ln_model(prior, shifts) - np.log(self.points["delta2"].to_numpy())

    def solve(
        self,
        prior: Prior,
        counts: Counts | None = None,
        *,
        delta2: FloatArray | None = None,
        start: FloatArray | None = None,
    ) -> Solution:
        """`delta2` replaces the measurements."""
        repeats = 1 if counts is None else self.points["field"].map(dict(counts)).fillna(0).to_numpy()
        weight = np.sqrt(repeats) / self.total_error
        measured = np.log(self.points["delta2"].to_numpy() if delta2 is None else delta2)
        identity = np.eye(len(prior.directions))

        def objective(shifts: FloatArray) -> FloatArray:
            return np.concatenate([weight * (self._ln_model(prior, shifts) - measured), shifts])

        def jacobian(shifts: FloatArray) -> FloatArray:
            stepped = self._ln_model(prior, (shifts[:, None] + _STEP * identity)[..., None])
            return np.vstack([(weight * (stepped - self._ln_model(prior, shifts)) / _STEP).T, identity])

        with np.errstate(all="ignore"):  # The optimiser backs away from a trial step that overflows.
            start = np.zeros(len(identity)) if start is None else start
            result = optimize.least_squares(objective, start, jacobian, ftol=1e-8, max_nfev=500)
        if not result.success:
            raise InputError("the calibration does not converge. Check each run's linear spectrum, or add runs.")
        return Solution(result.x, float(len(identity) - np.trace(np.linalg.inv(result.jac.T @ result.jac))))

    def _ln_model(self, prior: Prior, shifts: FloatArray) -> FloatArray:
        return np.log(halofit_delta2(self._inputs, prior.shifted(shifts)))
