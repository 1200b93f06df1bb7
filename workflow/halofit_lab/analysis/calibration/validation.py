"""Fits to parts of the data: leaving out one cosmology, and resampling whole boxes."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from halofit_lab.analysis.calibration.covariance import Counts
from halofit_lab.analysis.calibration.points import resolution_terms
from halofit_lab.analysis.calibration.priors import Prior
from halofit_lab.analysis.calibration.refit import Problem
from halofit_lab.analysis.calibration.resolution import Twins
from halofit_lab.arrays import FloatArray

RESAMPLINGS = 100


class Resampler:
    """Repeats both the resolution correction and the fit with other counts of the boxes."""

    def __init__(self, problem: Problem, twins: Twins) -> None:
        self._problem, self._twins = problem, twins
        self._terms = resolution_terms(problem.points)
        self._fields = problem.points.groupby("field", sort=False)[["cosmology", "box"]].first()

    def leave_one_out(self, prior: Prior) -> tuple[FloatArray, float]:
        """ln(model / measured) at each point from a fit without its cosmology, and the chi^2 of those."""
        points = self._problem.points
        residuals, start = np.empty(len(points)), self._problem.solve(prior).shifts
        for cosmology, rows in points.groupby("cosmology").indices.items():
            counts = dict.fromkeys(self._fields.index[self._fields["cosmology"] != cosmology], 1)
            residuals[rows] = self._problem.residuals(prior, self._solve(prior, counts, start))[rows]
        return residuals, float(np.sum((residuals / self._problem.total_error) ** 2))

    def bootstrap(self, prior: Prior, best: FloatArray) -> Iterator[FloatArray]:
        """Boxes are drawn, with partners and twins, from those of their size, so no range of k goes missing."""
        stream = np.random.PCG64(0)  # Its raw output is the same in every release of NumPy.
        sizes = [names for _, names in sorted(self._fields.groupby("box").groups.items())]
        for _ in range(RESAMPLINGS):
            drawn = [names[int(number) % len(names)] for names in sizes for number in stream.random_raw(len(names))]
            yield self._solve(prior, Counter(drawn), best)

    def _solve(self, prior: Prior, counts: Counts, start: FloatArray) -> FloatArray:
        raw = self._problem.points["delta2_raw"].to_numpy()
        delta2 = raw * np.exp(-self._terms @ self._twins.solve(counts)[0])
        return self._problem.solve(prior, counts, delta2=delta2, start=start).shifts
