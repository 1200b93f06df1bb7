"""The gravity benchmark's case, and its check of a peer. Nothing here is timed."""

import runpy
import sys

import numpy as np
import pytest

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.writing import write_snapshot
from support.checkouts import REPOSITORY


@pytest.fixture
def gravity(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    return runpy.run_path(str(REPOSITORY / "benchmarks/gravity.py"))


def test_the_seed_remakes_the_particles_of_the_reference_run(gravity):
    """If NumPy ever changes its stream of normal numbers, the shipped reference no longer applies."""
    start = gravity["initial_conditions"](64)
    # From the single-precision file that GADGET-4 evolved.
    velocities = [[-88.72165, 91.05186, -0.36766], [50.64986, -333.75732, 95.22607], [-155.45894, 32.44205, -166.38701]]
    np.testing.assert_allclose(start.velocities[[0, 100_000, -1]], velocities, atol=1e-4)
    np.testing.assert_allclose(start.positions[1], [0.7744862, 0.78386474, 2.3709688], atol=1e-6)


def test_a_peer_that_has_not_run_the_case_is_refused(gravity, tmp_path):
    write_snapshot(ics := tmp_path / "a {name} with spaces", gravity["initial_conditions"](8))
    gravity["call"]("cp {ics} {out}/snapshot_000.hdf5", ics=ics, out=tmp_path)
    with pytest.raises(InputError, match=r"has 512 particles at a = 0\.01, and should have 512 at a = 0\.25"):
        gravity["snapshots"](tmp_path, ics)
