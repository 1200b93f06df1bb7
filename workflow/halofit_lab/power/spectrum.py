"""A measured power spectrum."""

from dataclasses import dataclass

import numpy as np

from halofit_lab.arrays import FloatArray, IntArray

COLUMNS = ("k_lo", "k_hi", "k", "modes", "fold", "p_raw", "shot_noise")


@dataclass(frozen=True)
class MeasuredPower:
    """One element per bin that has modes. Lengths are in the unit of the box."""

    k_lo: FloatArray
    k_hi: FloatArray
    k: FloatArray  # The mean over the bin's modes.
    modes: IntArray  # Counts k and -k.
    fold: IntArray
    p_raw: FloatArray  # Corrected for the window only.
    shot_noise: FloatArray  # V sum(m^2) / sum(m)^2, the same in every bin.
    mesh: int
    k_reliable: float  # Half the Nyquist wavenumber of the last fold. Only unit bins go beyond it.

    def columns(self) -> dict[str, np.ndarray]:
        return {name: getattr(self, name) for name in COLUMNS}
