"""The second engine. To try a real one, set HALOFIT_LAB_TEST_GADGET4 to the path of its executable."""

import os
import sys

import numpy as np
import pytest

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.engines.gadget4.binary import compile_options, require_support
from halofit_lab.engines.gadget4.parameters import parameter_file
from halofit_lab.engines.gadget4.runner import evolve_with_gadget4
from halofit_lab.errors import InputError
from halofit_lab.io.csv_output import read_csv
from halofit_lab.io.snapshot_hdf5 import write_snapshot
from halofit_lab.particles.snapshot import Snapshot
from support.checkouts import TINY, measurements

BINARY = os.getenv("HALOFIT_LAB_TEST_GADGET4")
SUITABLE = "PERIODIC SELFGRAVITY PMGRID=64 OUTPUT_NON_SYNCHRONIZED_ALLOWED"
NO_MPI = [sys.executable, "-c", "import os, sys; os.execv(sys.argv[2], sys.argv[2:])"]
START = Snapshot(np.ones((1000, 3)), np.zeros((1000, 3)), np.arange(1000), 0.02, 50.0, Cosmology(0.3, 0.7))


def imitation(folder, options, then=""):
    """A script that greets as a GADGET-4 with these options does."""
    path = folder / "Gadget4"
    path.write_text(f"#!/bin/sh\necho 'Code was compiled with the following settings:\n{options}\n\n'\n{then}\n")
    path.chmod(0o755)
    return path


def test_an_unsuitable_binary_is_told_what_to_change(tmp_path):
    binary = imitation(tmp_path, "PERIODIC SELFGRAVITY PMGRID=64 NGENIC=64")
    with pytest.raises(InputError, match="with OUTPUT_NON_SYNCHRONIZED_ALLOWED and without NGENIC"):
        require_support(binary, compile_options(binary, NO_MPI))


def test_another_program_is_refused(tmp_path):
    (binary := tmp_path / "other").write_text("#!/bin/sh\necho 'libgsl.so: cannot open' >&2\n")
    binary.chmod(0o755)
    with pytest.raises(InputError, match=r"did not answer as GADGET-4.*libgsl"):
        compile_options(binary, NO_MPI)


def test_a_failure_is_quoted(tmp_path):
    binary = imitation(tmp_path, SUITABLE, "echo 'Code termination on task=0: Not enough memory'")
    write_snapshot(tmp_path / "start.hdf5", START)
    settings = {"binary": binary, "launcher": NO_MPI, "ranks": 1, "softening": 0.064, "accuracy": "fast"}
    with pytest.raises(InputError, match="Not enough memory"):
        evolve_with_gadget4(tmp_path / "start.hdf5", [1.0], tmp_path / "out", **settings)


def test_softening_is_newtonian_beyond_the_same_radius_for_every_class():
    text = parameter_file(START, 1.0, {"NTYPES": "3"}, 0.064, "default", 500)
    lengths = [float(line.split()[1]) for line in text.splitlines() if line.startswith("SofteningComoving")]
    assert [2.8 * length for length in lengths] == pytest.approx([2.34 * 0.064 * 50 / 10] * 3)


@pytest.mark.skipif(not BINARY, reason="set HALOFIT_LAB_TEST_GADGET4 to the path of a GADGET-4")
def test_both_engines_give_the_same_power(checkout, tmp_path, configfile):
    run = {"omega_m": 0.3, "spectrum": {"n": -1, "delta2_kb": 0.05}, "box": 100, "seed": 1, "load": "grid"}
    settings = {"library": [], "runs": {"both": run | {"outputs": [0.025, 0.1, 0.3]}}, "gadget4": {"binary": BINARY}}
    power = {}
    for engine in ("treepm", "gadget4"):
        workdir = tmp_path / f"with {engine}"
        options = ("--configfile", configfile(**settings, engine=engine, accuracy="fast"), "--workdir", workdir)
        checkout.run(measurements("both"), *TINY, *options)
        power[engine] = read_csv(workdir / measurements("both")).columns
    resolved = power["treepm"]["k"] < np.pi * 16 / 100
    # Each solver may be off by 1% up to the particle Nyquist wavenumber.
    np.testing.assert_allclose(power["gadget4"]["p_raw"][resolved], power["treepm"]["p_raw"][resolved], rtol=0.02)
