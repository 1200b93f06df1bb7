"""For the tests that need a real GADGET-4, compiled with PMGRID=64 and the other options in docs/clusters.md."""

import os

import pytest

BINARY = os.getenv("HALOFIT_LAB_TEST_GADGET4")
needs_gadget4 = pytest.mark.skipif(not BINARY, reason="set HALOFIT_LAB_TEST_GADGET4 to the path of a GADGET-4")
# Open MPI's settings for a test machine: it may be root's, and have fewer idle cores than ranks.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
}
SHORT_RUN = {"omega_m": 0.3, "spectrum": {"n": -1, "delta2_kb": 0.05}, "box": 100, "seed": 1, "load": "grid"}
