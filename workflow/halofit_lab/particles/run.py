"""What defines one simulation of the library."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum

Family = Literal["scale_free", "open", "flat", "cdm_large", "cdm_small", "user"]


@dataclass(frozen=True)
class Run:
    name: str
    label: str
    family: Family
    cosmology: Cosmology
    spectrum: LinearSpectrum  # At a = 1.
    box: float  # Mpc/h; arbitrary for a power law.
    side: int  # The cube root of the particle count.
    load: Literal["glass", "grid"]
    seed: int
    softening: float  # In units of the particle spacing: the paper's f.
    outputs: tuple[float, ...]  # Scale factors, ascending.
    published: Mapping[str, float] = field(default_factory=dict, compare=False)  # Its row in the paper's tables.
    order: int = 1  # Of the initial displacements: Zel'dovich or 2LPT.
    fixed_amplitudes: bool = False
    reversed_phases: bool = False

    @property
    def k_box(self) -> float:
        return 2 * math.pi / self.box

    @property
    def k_nyquist(self) -> float:
        """The particle Nyquist wavenumber."""
        return self.k_box * self.side / 2

    def spectrum_at(self, a: float) -> LinearSpectrum:
        return self.spectrum.scaled(float(self.cosmology.growth(a) / self.cosmology.growth(1.0)) ** 2)
