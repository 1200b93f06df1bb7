"""Deciding what a snapshot's lengths mean: from the user, else the metadata, else the total mass."""

from halofit_lab.errors import InputError
from halofit_lab.io.snapshot_hdf5 import CRITICAL_DENSITY
from halofit_lab.io.snapshots.contents import Contents, LengthUnit

LENGTH_UNITS = {
    "Mpc/h": LengthUnit(1.0, per_h=True),
    "kpc/h": LengthUnit(1e-3, per_h=True),
    "Mpc": LengthUnit(1.0, per_h=False),
    "kpc": LengthUnit(1e-3, per_h=False),
    "none": None,
}
_CHOICES = ", ".join(LENGTH_UNITS)
_MASS_TOLERANCE = 0.05  # Room for neutrinos that have no particles. Units without h are off by h^2, far more.
_SMALLEST_UNIT = 1e-7  # Mpc. A code whose unit is far below a parsec is not simulating cosmology.


def length_scale(
    contents: Contents, box: float, length_unit: str | None, hubble: float | None
) -> tuple[float | None, str]:
    """The comoving Mpc/h in one unit of `box`, or None to stay in that unit; and a sentence saying why."""
    unit, reason = _unit(contents, box, length_unit)
    if unit is None:
        return None, f"lengths stay in the file's units ({reason})"
    if unit.per_h:
        return unit.megaparsecs, f"lengths are in {_name(unit)} ({reason})"
    if hubble is None:
        raise InputError(f"its lengths are in {_name(unit)}, and it gives no h. Pass --h, or --length-unit none.")
    return unit.megaparsecs * hubble, f"lengths are in {_name(unit)} ({reason}), converted with h = {hubble:g}"


def _unit(contents: Contents, box: float, length_unit: str | None) -> tuple[LengthUnit | None, str]:
    header = contents.header
    if length_unit is not None:
        if length_unit not in LENGTH_UNITS:
            raise InputError(f"the length unit is {length_unit!r}. Choose from {_CHOICES}.")
        unit = LENGTH_UNITS[length_unit]
        overruled = f", although the file says {_name(header.unit)}" if header.unit not in (None, unit) else ""
        return unit, f"as asked{overruled}"
    if header.cosmological is False or (header.unit and header.unit.megaparsecs < _SMALLEST_UNIT):
        return None, "it is not a cosmological run; --length-unit overrides this"
    if header.unit:
        return header.unit, "from the file's metadata"
    if contents.bare:
        return None, "a list has none; pass --length-unit for h/Mpc"
    if not header.omega_m:
        raise InputError(f"it gives neither a length unit nor Omega_m to infer one. Pass --length-unit ({_CHOICES}).")
    mass = sum(block.total_mass() for block in contents.blocks)
    for unit in (LENGTH_UNITS["Mpc/h"], LENGTH_UNITS["kpc/h"]):
        assert unit
        omega = mass / (CRITICAL_DENSITY * (box * unit.megaparsecs) ** 3)
        if abs(omega / header.omega_m - 1) < _MASS_TOLERANCE:
            return unit, f"the masses, in 1e10 Msun/h, then give Omega_m = {omega:.4f}"
    raise InputError(
        f"it gives no length unit, and its masses match Omega_m = {header.omega_m:g} in neither Mpc/h nor kpc/h. "
        f"Pass --length-unit ({_CHOICES})."
    )


def _name(unit: LengthUnit | None) -> str:
    assert unit
    known = next((name for name, candidate in LENGTH_UNITS.items() if candidate == unit), None)
    return known or f"units of {unit.megaparsecs:.6g} Mpc{'/h' * unit.per_h}"
