"""What a reader finds in a snapshot, before any particle is read."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from halofit_lab.errors import InputError
from halofit_lab.power.particles import chunk_slices

TYPE_NAMES = {"gas": 0, "dm": 1, "stars": 4, "bh": 5, "neutrinos": 6}

Reader = Callable[[slice], NDArray[np.floating]]


@dataclass(frozen=True)
class Block:
    """The particles of one type in one file."""

    type: int
    count: int
    positions: Reader
    masses: float | Reader | None  # None: the file does not say.

    def mass_of(self, part: slice) -> float | NDArray[np.floating]:
        return self.masses(part) if callable(self.masses) else 1.0 if self.masses is None else self.masses

    def total_mass(self) -> float:
        if not callable(self.masses):
            return self.count * (self.masses or 0.0)
        with np.errstate(all="ignore"):  # Unusable masses are refused when they are used.
            return sum(float(self.masses(part).sum(dtype=float)) for part in chunk_slices(self.count))

    def position_chunks(self) -> Iterator[NDArray[np.floating]]:
        return map(self.positions, chunk_slices(self.count))


@dataclass(frozen=True)
class LengthUnit:
    megaparsecs: float
    per_h: bool


@dataclass(frozen=True)
class Header:
    """None stands for whatever the file does not say."""

    box: float | None = None  # In the unit of the positions.
    unit: LengthUnit | None = None
    cosmological: bool | None = None
    redshift: float | None = None
    omega_m: float | None = None
    omega_lambda: float | None = None
    hubble: float | None = None
    files: int = 1
    totals: tuple[int, ...] = ()  # Particles of each type in all files, perhaps only the low 32 bits.


@dataclass(frozen=True)
class Contents:
    format: str
    header: Header
    blocks: Sequence[Block]
    files: Sequence[Path]
    high_words: Sequence[int] = ()  # Of the totals. Often junk.
    bare: bool = False  # A list of positions, with no header at all.
    in_box_units: bool = False  # The positions have period 1, whatever the box's size.
    tracers: Sequence[int] = ()  # Types that the header counts, but that are not matter.


def stated(value: float | None, name: str, *, most: float = 1e90) -> float | None:
    """A header's positive number. Codes write 0 for one that they do not know."""
    if value is not None and not 0 <= value <= most:
        raise InputError(f"its header has {name} = {value:g}, which cannot be right. Copy or write the file again.")
    return value or None


def cosmology_fields(
    omega_m: float | None, omega_lambda: float | None, hubble: float | None, redshift: float | None
) -> dict:
    """Checked keyword arguments for `Header`."""
    omega_m = stated(omega_m, "Omega_m", most=100)
    for name, value, least, most in (("Omega_Lambda", omega_lambda, -100, 100), ("redshift", redshift, -1, 1e9)):
        if value is not None and not least < value < most:
            raise InputError(f"its header has {name} = {value:g}, which cannot be right. Copy or write the file again.")
    return {
        "omega_m": omega_m,
        "omega_lambda": omega_lambda if omega_m else None,
        "hubble": stated(hubble, "h", most=10),
        "redshift": None if redshift is None else round(redshift, 12) + 0.0,  # Codes end at z = 4e-16, or -0.
    }
