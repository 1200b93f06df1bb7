"""What defines one simulation of the library."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum
from halofit_lab.errors import InputError

Family = Literal["scale_free", "open", "flat", "cdm_large", "cdm_small", "discreteness", "user"]


@dataclass(frozen=True)
class Run:
    name: str
    label: str
    family: Family
    cosmology: Cosmology
    spectrum: LinearSpectrum  # At a = 1.
    box: float  # Mpc/h; arbitrary for a power law.
    side: int  # The cube root of the particle count.
    load: Literal["glass", "rough_glass", "grid"]
    seed: int
    softening: float  # In units of the particle spacing: f of Smith et al. (2003) eq. 22.
    outputs: tuple[float, ...]  # Scale factors, ascending.
    published: Mapping[str, float] = field(default_factory=dict, compare=False)  # Its row in the paper's tables.
    order: int = 1  # Of the initial displacements: 1 for Zel'dovich, 2 for 2LPT, 3 for 3LPT.
    fixed_amplitudes: bool = False  # Every mode has exactly the mean power.
    reversed_phases: bool = False  # The field is negated, to make the second run of a pair.
    plt_target_z: float | None = None  # Where the waves of a grid are to have a fluid's amplitude.

    def __post_init__(self) -> None:
        if self.plt_target_z is not None and self.load != "grid":
            raise InputError(
                "initial.plt_target_z corrects the growth on a lattice, and this run starts from a glass. "
                "Give it `load: grid`, or remove plt_target_z."
            )

    @property
    def k_box(self) -> float:
        """The wavenumber of the fundamental mode, 2 pi / L, in h/Mpc."""
        return 2 * math.pi / self.box

    @property
    def k_nyquist(self) -> float:
        """The particle Nyquist wavenumber, pi N^(1/3) / L, in h/Mpc: Smith et al. (2003) eq. 30 for the load."""
        return self.k_box * self.side / 2

    def spectrum_at(self, a: float) -> LinearSpectrum:
        """The linear spectrum at the scale factor `a`: P(k, a) = P(k, 1) D(a)^2 / D(1)^2, Smith et al. (2003) eq. 6."""
        return self.spectrum.scaled(float(self.cosmology.growth(a) / self.cosmology.growth(1.0)) ** 2)
