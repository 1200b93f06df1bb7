"""GADGET-4's parameter file, for one of our initial conditions."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.constants import KM_IN_CM, MASS_UNIT_IN_G, MPC_IN_CM
from halofit_lab.io.snapshots.state import StateFile
from halofit_lab.particles.softening import SPLINE_RADIUS_PER_SOFTENING

_PLUMMER_PER_F = SPLINE_RADIUS_PER_SOFTENING / 2.8  # GADGET's force is Newtonian beyond 2.8 of its softenings.


class Tolerances(NamedTuple):
    MaxSizeTimestep: float
    ErrTolIntAccuracy: float
    ErrTolForceAcc: float


LEVELS = {
    "fast": Tolerances(0.1, 0.025, 0.01),
    "default": Tolerances(0.025, 0.025, 0.005),
    "high": Tolerances(0.015, 0.01, 0.002),
    "reference": Tolerances(0.01, 0.005, 0.001),
}


def require_lcdm(cosmology: Cosmology) -> None:
    if beyond := cosmology.beyond_lcdm():
        given = ", ".join(f"{name} = {value:g}" for name, value in beyond.items())
        raise InputError(
            f"GADGET-4 has only matter, curvature and a cosmological constant, so it cannot simulate {given}. "
            "Use `engine: treepm`."
        )


def species_count(options: Mapping[str, str]) -> int:
    return int(options.get("NTYPES", 6))


def parameter_file(
    start: StateFile, a_final: float, options: Mapping[str, str], softening: float, accuracy: str, memory_mb: int
) -> str:
    """For a folder that holds ics.hdf5 and outputs.txt. `options` are those that the binary was compiled with."""
    species = species_count(options)
    length = _PLUMMER_PER_F * softening * start.box / start.count ** (1 / 3)
    parameters = {
        "InitCondFile": "ics",
        "OutputDir": ".",
        "SnapshotFileBase": "snapshot",
        "OutputListFilename": "outputs.txt",
        "OutputListOn": 1,
        "ICFormat": 3,
        "SnapFormat": 3,
        "NumFilesPerSnapshot": 1,
        "MaxFilesWithConcurrentIO": 1,
        "TimeLimitCPU": 1e9,
        "CpuTimeBetRestartFile": 300,
        "MaxMemSize": memory_mb,
        "TimeBegin": start.a,
        "TimeMax": a_final,
        "TimeBetStatistics": 1000,
        "ComovingIntegrationOn": 1,
        "Omega0": start.cosmology.omega_m,
        "OmegaLambda": start.cosmology.omega_lambda,
        "HubbleParam": start.cosmology.h,
        "Hubble": 100,
        "BoxSize": start.box,
        "UnitLength_in_cm": MPC_IN_CM,
        "UnitMass_in_g": MASS_UNIT_IN_G,
        "UnitVelocity_in_cm_per_s": KM_IN_CM,
        **LEVELS[accuracy]._asdict(),
        # GADGET-4 ends with an error if one step would span the whole run.
        "MaxSizeTimestep": min(LEVELS[accuracy].MaxSizeTimestep, math.log(a_final / start.a) / 2),
        "TypeOfOpeningCriterion": 1,
        "ErrTolTheta": 0.75,
        "ErrTolThetaMax": 1,
        "TopNodeFactor": 3,
        "ActivePartFracForNewDomainDecomp": 0.01,
        **({"ActivePartFracForPMinsteadOfEwald": 0.05} if "TREEPM_NOTIMESPLIT" in options else {}),
        **{f"SofteningClassOfPartType{kind}": 0 for kind in range(species)},
        # Required, but of no use here.
        **dict.fromkeys(("OmegaBaryon", "TimeBetSnapshot", "TimeOfFirstSnapshot", "MinSizeTimestep"), 0),
        **dict.fromkeys(("GravityConstantInternal", "MinEgySpec", "InitGasTemp"), 0),
        **{"CourantFac": 0.3, "ArtBulkViscConst": 1, "DesNumNgb": 64, "MaxNumNgbDeviation": 1},
    }
    for kind in range(int(options.get("NSOFTCLASSES", species))):
        parameters[f"SofteningComovingClass{kind}"] = length
        parameters[f"SofteningMaxPhysClass{kind}"] = length * a_final  # Never reached, so it stays comoving.
    return "".join(f"{name} {value}\n" for name, value in parameters.items())


def memory_per_rank(particles: int, mesh: int, ranks: int) -> int:
    """In MB, with room for an uneven share."""
    return 300 + (1000 * particles + 24 * mesh**3) // ranks // 10**6
