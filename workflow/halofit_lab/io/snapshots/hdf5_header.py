"""The box, units and cosmology of an HDF5 snapshot, wherever GADGET, AREPO or SWIFT keeps them."""

import math
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.snapshot_hdf5 import FORMAT_VERSION, KM_IN_CM, MPC_IN_CM, VERSION_ATTRIBUTE
from halofit_lab.io.snapshots.contents import Header, LengthUnit, cosmology_fields, stated
from halofit_lab.io.versions import require_readable

_SWIFT_LENGTH = "Unit length in cgs (U_L)"


class Attributes:
    """Looks a name up in several groups, in order."""

    def __init__(self, *groups: Any) -> None:
        self._groups = [group.attrs for group in groups if group is not None]

    def array(self, *names: str) -> np.ndarray:
        """The first of these attributes that exists, flattened. Empty if none does."""
        found = (np.ravel(group[name]) for name in names for group in self._groups if name in group)
        return next(found, np.zeros(0))

    def number(self, *names: str) -> float | None:
        values = self.array(*names)
        return float(values[0]) if len(values) else None

    def counts(self, name: str) -> tuple[int, ...]:
        """Some writers store unsigned 32-bit counts as signed."""
        return tuple(int(count) % 2**32 if count < 0 else int(count) for count in self.array(name).tolist())


def read_header(file: h5py.File, coordinates: h5py.Dataset | None) -> Header:
    swift_like = "Units" in file and _SWIFT_LENGTH in file["Units"].attrs
    groups = ("Cosmology", "Header", "Units") if swift_like else ("Header", "Parameters", "Units", "Cosmology")
    attributes = Attributes(coordinates, *map(file.get, groups))
    if (version := attributes.number(VERSION_ATTRIBUTE)) is not None:
        require_readable(Path("it"), int(version), FORMAT_VERSION)
    if attributes.number("Dimension") not in (None, 3):
        raise InputError("it is not three-dimensional. Give a snapshot of a periodic cube.")

    flag = attributes.number("Cosmological run", "ComovingIntegrationOn")
    omega_m = attributes.number("Omega0", "Omega_m", "Omega_Matter")
    if omega_m is None and (cold := attributes.number("Omega_cdm")):
        omega_m = cold + (attributes.number("Omega_b") or 0)
    hubble = attributes.number("HubbleParam", "h")
    unit = _length_unit(attributes, swift_like)
    if unit and unit.per_h and hubble and (rate := _hubble_in_hundreds(attributes, unit)):
        unit, hubble = LengthUnit(unit.megaparsecs * rate, per_h=True), hubble * rate
    omega_lambda = attributes.number("OmegaLambda", "Omega_lambda", "Omega_Lambda")
    return Header(
        box=_box(attributes.array("BoxSize").astype(float)),
        unit=unit,
        cosmological=None if flag is None else bool(flag),
        files=max(1, int(attributes.number("NumFilesPerSnapshot") or 1)),
        totals=attributes.counts("NumPart_Total"),
        **({} if flag == 0 else cosmology_fields(omega_m, omega_lambda, hubble, attributes.number("Redshift"))),
    )


def _box(sides: np.ndarray) -> float | None:
    box = stated(float(sides[0]), "BoxSize") if len(sides) else None
    if box and not np.allclose(sides, box, rtol=1e-6, atol=0):
        raise InputError(f"its box is {' x '.join(f'{side:g}' for side in sides[:3])}. Only a cube can be measured.")
    return box


def _length_unit(attributes: Attributes, swift_like: bool) -> LengthUnit | None:
    names = (
        "Conversion factor to CGS (not including cosmological corrections)",
        "to_cgs",
        "CGSConversionFactor",
        _SWIFT_LENGTH,
        "UnitLength_in_cm",
    )
    centimetres = next(filter(None, (stated(attributes.number(name), name) for name in names)), None)
    if centimetres is None:
        return None
    exponent = attributes.number("h-scale exponent", "h_scaling", "h-scale-exponent")
    if exponent not in (None, 0, -1):
        raise InputError(f"its lengths scale as h^{exponent:g}, which cannot be right. Correct that attribute.")
    return LengthUnit(
        _snap_to_power_of_ten(centimetres / MPC_IN_CM), not swift_like if exponent is None else exponent < 0
    )


def _hubble_in_hundreds(attributes: Attributes, unit: LengthUnit) -> float | None:
    """GADGET-4 can run without h, as HubbleParam = 1 and Hubble = 70 km/s/Mpc. This is then 0.7; normally it is 1."""
    hubble = stated(attributes.number("Hubble"), "Hubble")
    velocity = stated(attributes.number("UnitVelocity_in_cm_per_s"), "UnitVelocity_in_cm_per_s")
    if not (hubble and velocity and attributes.number("HubbleParam") == 1):
        return None
    return _snap_to_power_of_ten(hubble * velocity / KM_IN_CM / unit.megaparsecs / 100)


def _snap_to_power_of_ten(value: float) -> float:
    """Codes round the parsec differently, which must not change the box."""
    nearest = 10.0 ** round(math.log10(value))
    return nearest if math.isclose(value, nearest, rel_tol=3e-4) else value
