"""Many linear spectra on one set of wavenumbers, such as one universe at many redshifts."""

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.interpolation import LocalCubic, end_slopes
from halofit_lab.cosmology.spectra import POWER_LIMITS, TWO_PI_SQUARED, Tabulated, require_within

_STENCIL = np.arange(4)  # A piece of the curve depends on four knots.


class _ColumnCubics(LocalCubic):
    """The curve through each column of y, without building any.

    A curve is linear in y. So the weight of a knot is the curve through 1 at every fourth knot, and 0 elsewhere.
    """

    def __init__(self, x: FloatArray, y: FloatArray) -> None:
        self._x, self._y = x, y
        self.low_slope, self.high_slope = end_slopes(x, y)
        self._combs = [LocalCubic(x, 1.0 * (np.arange(len(x)) % 4 == tooth)) for tooth in _STENCIL]

    def __call__(self, x: FloatArray) -> FloatArray:
        points, count = np.ravel(x), len(self._x)
        inside = points.clip(self._x[0], self._x[-1])
        first = np.maximum(np.minimum(self._x.searchsorted(inside, side="right") - 2, count - 4), 0)
        result = np.zeros((len(points), self._y.shape[1]))
        for tooth, comb in enumerate(self._combs):
            term = self._y.take(first + (tooth - first) % 4, axis=0, mode="clip")
            term *= comb(inside)[:, None]
            result += term
        for beyond, slope in ((points < inside, self.low_slope), (points > inside, self.high_slope)):
            result[beyond] += np.outer((points - inside)[beyond], slope)
        return result.reshape(*np.shape(x), -1)


class TabulatedBatch(Tabulated):
    """`p` has one column per spectrum, and so has the result of `delta2`. End slopes are arrays."""

    def __init__(self, k: ArrayLike, power: ArrayLike) -> None:
        self.p = np.ascontiguousarray(power, dtype=float)
        self.k = Tabulated(k, self.p[:, 0]).k
        require_within("P", self.p.ravel(), POWER_LIMITS)
        self._delta2 = self.p * (self.k**3 / TWO_PI_SQUARED)[:, None]
        self._ln_delta2 = _ColumnCubics(np.log(self.k), np.log(self._delta2))

    def delta2(self, k: ArrayLike) -> FloatArray:
        return self._delta2 if k is self.k else super().delta2(k)

    def scaled(self, factor: float) -> "TabulatedBatch":
        return TabulatedBatch(self.k, self.p * factor)


def tabulated(k: FloatArray, power: FloatArray) -> Tabulated:
    """One spectrum, or a batch if `power` has columns."""
    return TabulatedBatch(k, power) if power.ndim == 2 else Tabulated(k, power)


def along_k(values: FloatArray, spectrum: object) -> FloatArray:
    """Values for each wavenumber, shaped to broadcast with the power of `spectrum`."""
    return values[..., None] if isinstance(spectrum, TabulatedBatch) else values
