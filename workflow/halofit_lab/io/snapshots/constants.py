"""What the writer of our snapshots and the readers agree on."""

import math

VERSION_ATTRIBUTE = "HalofitLabFormatVersion"
FORMAT_VERSION = 2  # Adds PARAMETER_GROUP. A snapshot that needs none is written as version 1.
PARAMETER_GROUP = "HalofitLabCosmology"  # The fields of `Cosmology` for which GADGET has no attribute.

# GADGET's values, so that it accepts our masses as consistent with Omega_m.
MPC_IN_CM = 3.085678e24
MASS_UNIT_IN_G = 1.989e43  # 1e10 Msun.
KM_IN_CM = 1e5
NEWTON_CGS = 6.6738e-8
# 3 H0^2 / (8 pi G), in (1e10 Msun/h) / (Mpc/h)^3.
CRITICAL_DENSITY = 3 * (100 * KM_IN_CM) ** 2 * MPC_IN_CM / (8 * math.pi * NEWTON_CGS * MASS_UNIT_IN_G)

_SLICE = 2**18  # Particles. A temporary of this size is small beside any run that is short of memory.


def small_slices(count: int) -> list[slice]:
    return [slice(start, min(start + _SLICE, count)) for start in range(0, count, _SLICE)]
