"""Exact Fourier sums over the particles, with no mesh: Smith et al. (2003) eq. 29, in double precision."""

import math

import numba
import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import FloatArray, IntArray
from halofit_lab.particles.tasks import run_tasks, slices
from halofit_lab.particles.vectors.compiler import inlined, task

_BLOCK = 256  # Particles whose waves are made at a time.
# Of x^12 down to x^0, in cos x and in sin x / x. The terms left out are below 1e-12 for |x| <= pi / 4.
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(6, -1, -1))
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(6, -1, -1))


def fourier_sums(positions: NDArray[np.floating], box: float, modes: IntArray, threads: int = 1) -> FloatArray:
    """For each of the (M, 3) `modes` m, the means over particles of f(k_x x) g(k_y y) h(k_z z), with k = 2 pi m / box.

    The result is shaped (M, 2, 2, 2), for f, g and h each the cosine or the sine.
    """
    numbers, indices = np.unique(modes, return_inverse=True)

    def add_up(part: slice) -> FloatArray:
        sums, waves = np.zeros((len(modes), 8)), np.empty((3, len(numbers), 2, _BLOCK))
        turns = np.divide(positions[part].T, box, dtype=np.float64, order="C")
        _add_products(turns, numbers.astype(np.float64), indices.reshape(-1, 3), waves, sums)
        return sums

    return np.sum(run_tasks(add_up, slices(len(positions)), threads), axis=0).reshape(-1, 2, 2, 2) / len(positions)


def direct_power(positions: NDArray[np.floating], box: float, modes: IntArray, threads: int = 1) -> FloatArray:
    """P = box^3 |delta_m|^2, averaged over the signs (+-m_x, +-m_y, +-m_z) of each mode, in the unit of `box` cubed."""
    return box**3 * np.square(fourier_sums(positions, box, modes, threads)).sum(axis=(1, 2, 3))


@inlined
def _wave(turns: float) -> tuple[float, float]:
    """The cosine and sine of 2 pi turns, from series for a quarter of the angle. The library's cannot be vectorised."""
    angle = math.pi / 2 * (turns - np.rint(turns))
    cosine = sine = 0.0
    for term in range(len(_COSINE)):
        cosine, sine = cosine * (angle * angle) + _COSINE[term], sine * (angle * angle) + _SINE[term]
    sine *= angle
    for _ in range(2):
        cosine, sine = cosine * cosine - sine * sine, 2 * cosine * sine
    return cosine, sine


@numba.njit(fastmath={"reassoc", "contract"})  # The sums may go in vector lanes.
def _add_mode(x: FloatArray, y: FloatArray, z: FloatArray, count: int, sums: FloatArray) -> None:
    ccc = ccs = csc = css = scc = scs = ssc = sss = 0.0
    for p in range(count):
        cc, cs, sc, ss = x[0, p] * y[0, p], x[0, p] * y[1, p], x[1, p] * y[0, p], x[1, p] * y[1, p]
        ccc, csc, scc, ssc = ccc + cc * z[0, p], csc + cs * z[0, p], scc + sc * z[0, p], ssc + ss * z[0, p]
        ccs, css, scs, sss = ccs + cc * z[1, p], css + cs * z[1, p], scs + sc * z[1, p], sss + ss * z[1, p]
    products = ccc, ccs, csc, css, scc, scs, ssc, sss
    for index in range(8):
        sums[index] += products[index]


@task
def _add_products(
    turns: FloatArray, numbers: FloatArray, indices: IntArray, waves: FloatArray, sums: FloatArray
) -> None:
    for first in range(0, turns.shape[1], _BLOCK):
        count = min(_BLOCK, turns.shape[1] - first)
        for axis in range(3):
            for index in range(len(numbers)):
                number, wave = numbers[index], waves[axis, index]
                for p in range(count):
                    wave[0, p], wave[1, p] = _wave(number * turns[axis, np.uint64(first + p)])
        for mode in range(len(indices)):
            x, y, z = indices[mode, 0], indices[mode, 1], indices[mode, 2]
            _add_mode(waves[0, x], waves[1, y], waves[2, z], count, sums[mode])
