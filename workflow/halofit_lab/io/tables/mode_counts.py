"""Recognising a column that counts k and -k as one Fourier mode, as Pylians does. We count them as two."""

from functools import cache

import numpy as np

from halofit_lab.arrays import FloatArray

_REACH = 32  # Shells, in units of the fundamental mode.
_ROWS_COMPARED = 3


def counts_half_the_modes(modes: FloatArray) -> bool:
    """Whether the first rows hold exactly half the modes of consecutive shells: 13, 33, 79 for Pylians."""
    first = modes[:_ROWS_COMPARED]
    return len(first) == _ROWS_COMPARED and tuple((2 * first).tolist()) in _runs_of_shell_counts()


@cache
def _runs_of_shell_counts() -> set[tuple[float, ...]]:
    """For shells one fundamental mode wide, which start at whole numbers or are centred on them."""
    squares = np.arange(-_REACH, _REACH + 1) ** 2
    radius = np.sqrt(squares[:, None, None] + squares[:, None] + squares).ravel()
    shells = (np.bincount((radius + offset).astype(int))[1:_REACH].tolist() for offset in (0, 0.5))
    return {tuple(counts[start : start + _ROWS_COMPARED]) for counts in shells for start in range(len(counts))}
