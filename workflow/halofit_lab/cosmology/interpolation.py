"""Smooth interpolation that is cheap to set up."""

import numpy as np

from halofit_lab.arrays import FloatArray, Floats

# The outer slopes are taken over at least this span of x, so that rounding in the last row cannot tilt them.
_TAIL_SPAN = 0.1


class LocalCubic:
    """A cubic Hermite curve through ascending (x, y), continued by straight lines.

    Each knot takes the slope of the parabola through it and its neighbours, so the curve is linear in y.
    SciPy's splines take longer to build than a whole halofit evaluation, and far longer to import.
    """

    def __init__(self, x: FloatArray, y: FloatArray) -> None:
        self.low_slope, self.high_slope = end_slopes(x, y)

        # One column per piece, the two straight ends included: its origin, then its Taylor coefficients there.
        self._x = x
        self._pieces = pieces = np.zeros((5, len(x) + 1))
        pieces[:3, 0] = x[0], y[0], self.low_slope
        pieces[0, 1:], pieces[1, 1:] = x, y

        width = x[1:] - x[:-1]
        secant = (y[1:] - y[:-1]) / width
        slope = pieces[2, 1:]
        slope[1:-1] = secant[:-1] + (secant[1:] - secant[:-1]) * width[:-1] / (x[2:] - x[:-2])
        slope[0] = 2 * secant[0] - slope[1] if len(x) > 2 else secant[0]
        slope[-1] = 2 * secant[-1] - slope[-2]
        start_bend = secant - slope[:-1]
        cubic = slope[1:] - secant - start_bend
        pieces[3, 1:-1] = (start_bend - cubic) / width
        pieces[4, 1:-1] = cubic / (width * width)
        slope[-1] = self.high_slope

    def __call__(self, x: FloatArray) -> FloatArray:
        origin, value, slope, quadratic, cubic = self._pieces.take(self._x.searchsorted(x, side="right"), axis=1)
        offset = x - origin
        return value + offset * (slope + offset * (quadratic + offset * cubic))


def end_slopes(x: FloatArray, y: FloatArray) -> tuple[Floats, Floats]:
    """Of the two straight ends. If y has columns, there is a slope for each."""
    first = min(int(x.searchsorted(x[0] + _TAIL_SPAN)), len(x) - 1)
    last = max(int(x.searchsorted(x[-1] - _TAIL_SPAN)) - 1, 0)
    return (y[first] - y[0]) / (x[first] - x[0]), (y[-1] - y[last]) / (x[-1] - x[last])
