"""Equal-mass particles in a periodic box, at one epoch."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import IntArray
from halofit_lab.cosmology.background import Cosmology


@dataclass(frozen=True)
class Snapshot:
    positions: NDArray[np.floating]  # (N, 3), comoving Mpc/h, in [0, box).
    velocities: NDArray[np.floating]  # (N, 3), peculiar km/s divided by sqrt(a), as GADGET stores them.
    ids: IntArray
    a: float
    box: float  # Mpc/h.
    cosmology: Cosmology

    def emptied(self) -> "Snapshot":
        """The labels alone, so that positions and velocities can be freed once the solver has its own."""
        return replace(self, positions=np.empty((0, 3)), velocities=np.empty((0, 3)))
