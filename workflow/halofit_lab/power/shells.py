"""Bins of wavenumber, and the fold that measures each. Wavenumbers here are in units of the fundamental."""

from dataclasses import dataclass

import numpy as np

from halofit_lab.arrays import FloatArray, IntArray

BINS_PER_OCTAVE = 6
BIN_WIDTH = np.log(2) / BINS_PER_OCTAVE  # In ln k.


@dataclass(frozen=True)
class Shells:
    """Adjoining bins that one fold measures. Its mode m is the box's mode `fold * m`."""

    fold: int
    edges: FloatArray  # A bin includes its lower edge.

    @property
    def reach(self) -> int:
        """The largest component of m in any bin."""
        return int(np.ceil(self.edges[-1] / self.fold)) - 1

    def bin_of_square(self) -> IntArray:
        """The bin of each integer |m|^2, or -1, up to the end of the last bin."""
        first = np.ceil(np.round((self.edges / self.fold) ** 2, 6))  # Rounded, so that a whole edge stays whole.
        return np.searchsorted(first, np.arange(first[-1]), side="right") - 1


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
