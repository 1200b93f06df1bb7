"""Tipsy files, and snapshots that are folders, such as those of RAMSES. pynbody holds them in memory."""

import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import TYPE_NAMES, Block, Contents, Header, LengthUnit, cosmology_fields

_FAMILIES = {"gas": "gas", "dm": "dm", "star": "stars", "bh": "bh", "neutrino": "neutrinos"}
_TIPSY_BYTES = (48, 36, 44)  # Per gas, dark and star particle, in single precision.


def tipsy_counts(start: bytes) -> tuple[int, ...] | None:
    """The numbers of gas, dark and star particles, if these bytes open a tipsy file."""
    for order in "><" if len(start) >= 28 else "":
        total, dimensions, *counts = struct.unpack_from(order + "5I", start, 8)
        if dimensions == 3 and total == sum(counts) > 0:
            return tuple(counts)
    return None


def read_with_pynbody(path: Path, tipsy: tuple[int, ...] | None) -> Contents:
    if tipsy and path.stat().st_size < 28 + np.dot(tipsy, _TIPSY_BYTES):
        raise InputError(f"this tipsy file is truncated: it is too short for {sum(tipsy)} particles. Copy it again.")
    what = "it is a tipsy file" if tipsy else "this folder holds no part STEM.0 or STEM.0.hdf5"
    try:
        import pynbody
    except ImportError:
        raise InputError(f"{what}. Tipsy, RAMSES and others need pynbody: `pip install pynbody`.") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They announce default units, which are not used here.
            return _contents(path, pynbody.load(str(path)), tipsy is not None)
    except InputError:
        raise
    except Exception as error:  # Each of its readers fails in its own way.
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"{what}, and pynbody cannot read it ({cause}). Check the path, or convert it.") from None


def _contents(path: Path, snapshot: Any, tipsy: bool) -> Contents:
    blocks = []
    for family in snapshot.families():
        if family.name in _FAMILIES and len(particles := snapshot[family]):
            positions, masses = np.asarray(particles["pos"]), np.asarray(particles["mass"])
            kind = TYPE_NAMES[_FAMILIES[family.name]]
            blocks.append(Block(kind, len(positions), positions.__getitem__, masses.__getitem__))
    properties = snapshot.properties
    name = "tipsy" if tipsy else type(snapshot).__name__.removesuffix("Snap")
    if "boxsize" in properties and "omegaM0" in properties:
        context, units = snapshot.conversion_context(), snapshot["pos"].units
        header = Header(
            box=float(properties["boxsize"].in_units(units, **context)),
            unit=LengthUnit(float(units.in_units("Mpc a h^-1", **context)), per_h=True),
            **cosmology_fields(properties["omegaM0"], properties.get("omegaL0"), properties["h"], properties["z"]),
        )
        return Contents(f"{name}, read by pynbody", header, blocks, [path], in_box_units=tipsy and header.box == 1)
    # Without its parameter file, a cosmological tipsy snapshot shows only as a box of period 1, whose time is a.
    periodic = tipsy and 0.9 < np.ptp(np.asarray(snapshot["pos"]), axis=0).max() < 1.5
    time = float(properties.get("time", 0)) if periodic else 0
    header = Header(**cosmology_fields(None, None, None, 1 / time - 1 if 0 < time <= 1 else None))
    return Contents(f"{name}, read by pynbody", header, blocks, [path], in_box_units=bool(periodic))
