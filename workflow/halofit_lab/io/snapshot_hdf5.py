"""Our snapshots: one species in one file, in GADGET-4's HDF5 layout."""

import math
import os
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.errors import InputError
from halofit_lab.io.atomic import atomic_path
from halofit_lab.particles.snapshot import Snapshot

FORMAT_VERSION = 1
VERSION_ATTRIBUTE = "HalofitLabFormatVersion"

# GADGET's values, so that it accepts our masses as consistent with Omega_m.
MPC_IN_CM = 3.085678e24
MASS_UNIT_IN_G = 1.989e43
KM_IN_CM = 1e5
NEWTON_CGS = 6.6738e-8
CRITICAL_DENSITY = 3 * (100 * KM_IN_CM) ** 2 * MPC_IN_CM / (8 * math.pi * NEWTON_CGS * MASS_UNIT_IN_G)

MOST_PARTICLES = 2**30  # The solver indexes them with 32-bit integers.
BYTES_PER_PARTICLE = 250

_SPECIES = 6
_UNIT_EXPONENTS = ("a_scaling", "h_scaling", "length_scaling", "mass_scaling", "velocity_scaling", "to_cgs")


def write_snapshot(path: Path, snapshot: Snapshot) -> None:
    count = len(snapshot.ids)
    is_matter = np.arange(_SPECIES) == 1
    cosmology = snapshot.cosmology
    universe = {
        "BoxSize": float(snapshot.box),
        "HubbleParam": float(snapshot.cosmology.h),
        "Omega0": float(cosmology.omega_m),
        "OmegaLambda": float(cosmology.omega_lambda),
    }
    positions = np.asarray(snapshot.positions, dtype=np.float32)
    if positions.max() >= np.float32(snapshot.box):  # Rounding can carry a particle onto the far edge.
        positions = np.where(positions < np.float32(snapshot.box), positions, np.float32(0))
    with atomic_path(Path(path)) as partial, h5py.File(partial, "w") as file:
        file.create_group("Header").attrs.update(
            universe,
            **{VERSION_ATTRIBUTE: FORMAT_VERSION},
            MassTable=is_matter * (cosmology.omega_m * CRITICAL_DENSITY * snapshot.box**3 / count),
            NumFilesPerSnapshot=np.int32(1),
            NumPart_ThisFile=(is_matter * count).astype(np.uint64),
            NumPart_Total=(is_matter * count).astype(np.uint64),
            Redshift=1 / snapshot.a - 1,
            Time=float(snapshot.a),
        )
        file.create_group("Parameters").attrs.update(
            universe,
            ComovingIntegrationOn=np.int32(1),
            Hubble=100.0,
            OmegaBaryon=0.0,
            UnitLength_in_cm=MPC_IN_CM,
            UnitMass_in_g=MASS_UNIT_IN_G,
            UnitVelocity_in_cm_per_s=KM_IN_CM,
        )
        particles = file.create_group("PartType1")
        for name, values, exponents in (
            ("Coordinates", positions, (1.0, -1.0, 1.0, 0.0, 0.0, MPC_IN_CM)),
            ("Velocities", np.asarray(snapshot.velocities, dtype=np.float32), (0.5, 0.0, 0.0, 0.0, 1.0, KM_IN_CM)),
        ):
            particles.create_dataset(name, data=values).attrs.update(zip(_UNIT_EXPONENTS, exponents, strict=True))
        id_type = np.uint32 if snapshot.ids.max() < 2**32 else np.uint64
        particles.create_dataset("ParticleIDs", data=snapshot.ids.astype(id_type, copy=False))


def read_snapshot(path: Path) -> Snapshot:
    """Read a state to evolve. Other codes' files are welcome if they hold one equal-mass species and their units."""
    if not Path(path).is_file():
        raise InputError(f"{path}: no such file. Give the path of a snapshot in GADGET's HDF5 layout.")
    try:
        with h5py.File(path, "r") as file:
            return _read(file)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, KeyError, TypeError, ValueError, IndexError, AttributeError, RuntimeError) as error:
        raise InputError(
            f"{path}: not a whole snapshot in GADGET's HDF5 layout ({error}). Copy it again, or convert it."
        ) from None


def _read(file: h5py.File) -> Snapshot:
    attributes: dict[str, Any] = {**file["Header"].attrs}
    if "Parameters" in file:
        attributes = {**file["Parameters"].attrs, **attributes}

    def number(name: str, default: float | None = None) -> float:
        if name not in attributes and default is None:
            raise InputError(f"neither Header nor Parameters has {name}. Add that attribute.")
        values = np.asarray(attributes.get(name, default), dtype=float).ravel()
        if not np.all(np.isfinite(values) & (values == values[0])):
            raise InputError(f"{name} is {values}, but must be one finite number. Correct that attribute.")
        return float(values[0])

    def positive(name: str, default: float | None = None) -> float:
        if (value := number(name, default)) <= 0:
            raise InputError(f"{name} is {value:g}, but must be positive. Correct that attribute.")
        return value

    if number(VERSION_ATTRIBUTE, FORMAT_VERSION) > FORMAT_VERSION:
        raise InputError("it was written by a newer halofit-lab. Upgrade to read it.")
    if number("NumFilesPerSnapshot", 1) > 1:
        raise InputError("it is one of several files, and a state to evolve must be in one. Join them.")
    species = [name for name in file if name.startswith("PartType") and len(file[name].get("Coordinates", ()))]
    if species != ["PartType1"]:
        raise InputError(f"it holds {', '.join(species) or 'no particles'}. Only PartType1 alone can be evolved.")
    particles = file["PartType1"]
    count = len(particles["Coordinates"])
    for name, shape in (("Coordinates", (count, 3)), ("Velocities", (count, 3)), ("ParticleIDs", (count,))):
        if name not in particles or particles[name].shape != shape:
            raise InputError(f"PartType1/{name} is missing or not shaped {shape}. Write the snapshot again.")
    require_room_to_evolve(count)
    if "Masses" in particles and np.ptp(particles["Masses"][:]) > 0:
        raise InputError("its particles differ in mass. Only equal masses can be evolved.")

    length_unit = positive("UnitLength_in_cm") / MPC_IN_CM
    length_unit = 10.0 ** round(math.log10(length_unit)) if _is_power_of_ten(length_unit) else length_unit
    positions = particles["Coordinates"][:] * length_unit
    velocities = particles["Velocities"][:] * (positive("UnitVelocity_in_cm_per_s") / KM_IN_CM)
    if not (np.isfinite(positions).all() and np.isfinite(velocities).all()):
        raise InputError("some positions or velocities are not finite. Write the snapshot again.")
    return Snapshot(
        positions=positions,
        velocities=velocities,
        ids=particles["ParticleIDs"][:],
        a=positive("Time"),
        box=positive("BoxSize") * length_unit,
        cosmology=Cosmology(positive("Omega0"), number("OmegaLambda"), h=number("HubbleParam", 0.7)),
    )


def _is_power_of_ten(value: float) -> bool:
    """Codes round the parsec differently, which must not change the box."""
    return abs(math.log10(value) - round(math.log10(value))) < 1e-4


def require_room_to_evolve(count: int) -> None:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    if count > MOST_PARTICLES or count * BYTES_PER_PARTICLE > memory:
        most = min(MOST_PARTICLES, memory // BYTES_PER_PARTICLE)
        raise InputError(
            f"it has {count} particles, and this machine can evolve {most}. Use fewer, or the gadget4 engine."
        )
