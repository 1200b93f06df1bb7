"""The former home of these names, until every caller has moved."""

from halofit_lab.io.snapshots.constants import CRITICAL_DENSITY, KM_IN_CM, MASS_UNIT_IN_G, MPC_IN_CM
from halofit_lab.io.snapshots.state import read_snapshot
from halofit_lab.io.snapshots.writing import write_snapshot

__all__ = ["CRITICAL_DENSITY", "KM_IN_CM", "MASS_UNIT_IN_G", "MPC_IN_CM", "read_snapshot", "write_snapshot"]
