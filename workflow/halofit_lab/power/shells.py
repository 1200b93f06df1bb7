"""Bins of wavenumber, and the fold that measures each. Wavenumbers here are in units of the fundamental."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from halofit_lab.arrays import FloatArray, IntArray

BINS_PER_OCTAVE = 6
BIN_WIDTH = np.log(2) / BINS_PER_OCTAVE  # In ln k.


@dataclass(frozen=True)
class Shells:
    """Adjoining bins that one fold measures. Its mode m is the box's mode `fold * m`."""

    fold: int
    edges: FloatArray  # A bin includes its lower edge.

    @cached_property
    def bin_of_square(self) -> IntArray:
        """The bin of each integer |m|^2, or -1, up to the end of the last bin."""
        return np.searchsorted(self._first_squares, np.arange(self._first_squares[-1]), side="right") - 1

    @property
    def reach(self) -> int:
        """The largest component of m in any bin."""
        return math.isqrt(self._first_squares[-1] - 1)

    @cached_property
    def depths(self) -> IntArray:
        """For each value of one component of m up to `reach`, how many values of another, from 0, are in a bin."""
        return np.sqrt(self._first_squares[-1] - 1 - np.arange(self.reach + 1) ** 2).astype(np.int64) + 1

    @property
    def _first_squares(self) -> IntArray:
        """The least |m|^2 at or above each edge. Rounding keeps a whole edge whole."""
        return np.ceil(np.round((self.edges / self.fold) ** 2, 6)).astype(np.int64)


def unit_shells(mesh: int) -> list[Shells]:
    """Shells one fundamental wide, centred on its multiples, that lie wholly below the Nyquist wavenumber."""
    return [Shells(1, np.arange((mesh + 1) // 2, dtype=np.float64) + 0.5)]


def chained_shells(mesh: int, top: float) -> list[Shells]:
    """Logarithmic bins up to `top`, or as far as the unfolded mesh goes if that is further.

    This is the chaining of Smith et al. (2003) eqs. 32 to 34. Each bin goes to the smallest fold that has it below
    half the Nyquist wavenumber. Folds double: a factor of 4 would leave an eighth as many modes in the first bin
    after each switch.
    """
    unfolded = int(BINS_PER_OCTAVE * np.log2(mesh / 4) + 1e-9)
    last = max(unfolded, int(np.ceil(BINS_PER_OCTAVE * np.log2(top) - 1e-9)))
    edges = 2.0 ** (np.arange(last + 1) / BINS_PER_OCTAVE)
    chain = [Shells(1, edges[: unfolded + 1])]
    for start in range(unfolded, last, BINS_PER_OCTAVE):
        chain.append(Shells(2 * chain[-1].fold, edges[start : start + BINS_PER_OCTAVE + 1]))
    return chain
