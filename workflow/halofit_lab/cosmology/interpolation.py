"""Smooth interpolation that is cheap to set up."""

import numpy as np

from halofit_lab.arrays import FloatArray

# The outer slopes are taken over at least this span of x, so that rounding in the last row cannot tilt them.
_TAIL_SPAN = 0.1


class LocalCubic:
    """A cubic Hermite curve through ascending (x, y), continued by straight lines.

    Each knot takes the slope of the parabola through it and its neighbours, so the curve is linear in y.
    SciPy's splines take longer to build than a whole halofit evaluation, and far longer to import.
    """

    def __init__(self, x: FloatArray, y: FloatArray) -> None:
        width = x[1:] - x[:-1]
        rise = y[1:] - y[:-1]
        secant = rise / width
        slope = np.empty_like(y)
        slope[1:-1] = (secant[:-1] * width[1:] + secant[1:] * width[:-1]) / (width[1:] + width[:-1])
        slope[0] = 2 * secant[0] - slope[1] if len(x) > 2 else secant[0]
        slope[-1] = 2 * secant[-1] - slope[-2]
        self._x, self._y, self._width, self._rise = x, y, width, rise
        self._start_bend = slope[:-1] * width - rise
        self._end_bend = rise - slope[1:] * width

        first = min(int(x.searchsorted(x[0] + _TAIL_SPAN)), len(x) - 1)
        last = max(int(x.searchsorted(x[-1] - _TAIL_SPAN)) - 1, 0)
        self.low_slope = float((y[first] - y[0]) / (x[first] - x[0]))
        self.high_slope = float((y[-1] - y[last]) / (x[-1] - x[last]))

    def __call__(self, x: FloatArray) -> FloatArray:
        inside = np.minimum(np.maximum(x, self._x[0]), self._x[-1])
        i = self._x[1:-1].searchsorted(inside)
        t = (inside - self._x[i]) / self._width[i]
        rest = 1 - t
        curve = self._y[i] + t * (self._rise[i] + rest * (rest * self._start_bend[i] + t * self._end_bend[i]))
        beyond = x - inside
        return curve + beyond * np.where(beyond < 0, self.low_slope, self.high_slope)
