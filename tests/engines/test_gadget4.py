"""The second engine, with a stand-in. To try a real one too, set HALOFIT_LAB_TEST_GADGET4 to its executable."""

import dataclasses
import os
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.engines.gadget4.binary import compile_options, require_support
from halofit_lab.engines.gadget4.launch import launch_environment
from halofit_lab.engines.gadget4.parameters import parameter_file
from halofit_lab.engines.gadget4.runner import evolve_with_gadget4
from halofit_lab.errors import InputError
from halofit_lab.io.csv_output import read_csv
from halofit_lab.io.snapshots.state import open_state
from halofit_lab.io.snapshots.writing import write_snapshot
from halofit_lab.particles.snapshot import Snapshot
from support import gadget4_stand_in
from support.checkouts import TINY, measurements
from support.real_gadget4 import BINARY, MPI_ENVIRONMENT, SHORT_RUN, needs_gadget4

SUITABLE = "PERIODIC SELFGRAVITY PMGRID=64 OUTPUT_NON_SYNCHRONIZED_ALLOWED"
NO_MPI = [sys.executable, "-c", "import os, sys; os.execv(sys.argv[2], sys.argv[2:])"]
COUNT, OUTPUTS = 16**3, [0.025, 0.04, 0.06]
LATTICE = (np.indices((16, 16, 16)).reshape(3, -1).T + 0.5) * 50 / 16
RIPPLED = LATTICE + 0.1 * np.sin(2 * np.pi * LATTICE / 50)
START = Snapshot(RIPPLED, np.zeros((COUNT, 3)), np.arange(COUNT) + 1, 0.02, 50.0, Cosmology(0.3, 0.7))


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def imitation(folder, options, then=""):
    """A script that greets as a GADGET-4 with these options does."""
    return script(folder / "Gadget4", f"echo 'Code was compiled with the following settings:\n{options}\n\n'\n{then}")


class Simulation:
    def __init__(self, folder):
        self.ics, self.out = folder / "start.hdf5", folder / "out"
        write_snapshot(self.ics, START)
        (folder / "stand-in").write_text(SUITABLE)
        self.program = {"binary": folder / "stand-in", "launcher": [sys.executable, "-P", gadget4_stand_in.__file__]}

    def run(self, ranks, **changes):
        """Returns the scale factors of the steps that it took."""
        steps = []
        settings = {"softening": 0.064, "accuracy": "fast", "progress": lambda a, done: steps.append(a)}
        evolve_with_gadget4(self.ics, OUTPUTS, self.out, ranks=ranks, **settings | self.program | changes)
        return steps

    def stop_early(self, ranks):
        self.out.mkdir()
        (self.out / "stop").touch()
        with pytest.raises(InputError, match=r"stopped before writing snapshot_00\d"):
            self.run(ranks)

    def read(self, dataset):
        arrays = []
        for path in sorted(self.out.glob("*snapshot*")):
            with h5py.File(path) as file:
                arrays.append(file["PartType1"][dataset][:])
        return arrays

    def is_whole(self):
        return [len(positions) for positions in self.read("Coordinates")] == [COUNT] * len(OUTPUTS)


@pytest.fixture
def simulation(tmp_path):
    return Simulation(tmp_path)


@pytest.fixture
def real_simulation(simulation, monkeypatch):
    for name, value in MPI_ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    simulation.program = {"binary": Path(BINARY)}
    return simulation


def test_an_unsuitable_binary_is_told_what_to_change(tmp_path):
    binary = imitation(tmp_path, "PERIODIC SELFGRAVITY PMGRID=64 NGENIC=64")
    with pytest.raises(InputError, match="with OUTPUT_NON_SYNCHRONIZED_ALLOWED and without NGENIC"):
        require_support(binary, compile_options(binary, NO_MPI))


def test_another_program_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"did not answer as GADGET-4.*libgsl"):
        compile_options(script(tmp_path / "other", "echo 'libgsl.so: cannot open' >&2"), NO_MPI)


def test_a_failure_is_quoted(simulation, tmp_path):
    binary = imitation(tmp_path, SUITABLE, "echo 'Code termination on task=0: Not enough memory'")
    with pytest.raises(InputError, match="Not enough memory"):
        simulation.run(1, binary=binary, launcher=NO_MPI)


@pytest.mark.parametrize(("name", "value"), [("w0", -0.9), ("wa", 0.2), ("omega_nu", 0.002)])
def test_a_universe_that_gadget4_cannot_simulate_is_refused(simulation, name, value):
    write_snapshot(simulation.ics, dataclasses.replace(START, cosmology=Cosmology(0.3, 0.7, **{name: value})))
    with pytest.raises(InputError, match=f"cannot simulate {name} = {value}.*engine: treepm"):
        simulation.run(1)
    assert not simulation.out.exists()


def test_a_run_that_ends_where_it_starts_is_refused(simulation):
    write_snapshot(simulation.ics, dataclasses.replace(START, a=OUTPUTS[-1]))
    with pytest.raises(InputError, match="Add a later output"):
        simulation.run(1)


def test_softening_is_newtonian_beyond_the_same_radius_for_every_class(simulation):
    text = parameter_file(open_state(simulation.ics), 1.0, {"NTYPES": "3"}, 0.064, "default", 500)
    lengths = [float(line.split()[1]) for line in text.splitlines() if line.startswith("SofteningComoving")]
    assert [2.8 * length for length in lengths] == pytest.approx([2.34 * 0.064 * 50 / 16] * 3)


@pytest.mark.parametrize(("a_final", "longest_step"), [(1.0, 0.1), (0.022, 0.047655)])
def test_a_short_run_takes_at_least_two_steps(simulation, a_final, longest_step):
    text = parameter_file(open_state(simulation.ics), a_final, {}, 0.064, "fast", 500)
    assert float(dict(map(str.split, text.splitlines()))["MaxSizeTimestep"]) == pytest.approx(longest_step, rel=1e-4)


def test_a_stopped_run_carries_on_even_after_a_launch_has_failed(simulation, tmp_path):
    simulation.stop_early(2)
    busy = imitation(tmp_path, SUITABLE, "echo 'srun: error: Unable to create step'; exit 1")
    with pytest.raises(InputError, match="Unable to create step"):
        simulation.run(2, binary=busy, launcher=NO_MPI)
    assert simulation.run(2) == OUTPUTS[1:]
    assert simulation.is_whole()


@pytest.mark.parametrize(("before", "after", "nodes"), [(2, 1, 0), (1, 2, 0), (4, 4, 2)])
def test_a_run_resumed_on_other_ranks_starts_again(simulation, before, after, nodes, monkeypatch, capsys):
    simulation.stop_early(before)
    monkeypatch.setenv("NODES", str(nodes))
    assert simulation.run(after)[-3:] == OUTPUTS
    assert simulation.is_whole()
    assert f"restart files are for {before} ranks, and it now has {after - nodes}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("file", "text", "reason"),
    [
        ("restartfiles/restart.1", "", "could not read its restart files"),
        ("restartfiles/restart.1", "1 0", "snapshot_001.hdf5 holds 2048 of the 4096 particles"),
        ("snapshot_000.hdf5", "cut short", "snapshot_000.hdf5 is damaged"),
    ],
)
def test_a_run_whose_files_were_damaged_starts_again(simulation, file, text, reason, capsys):
    simulation.stop_early(2)
    (simulation.out / file).write_text(text)
    simulation.run(2)
    assert simulation.is_whole()
    assert reason in capsys.readouterr().err


def test_a_fresh_run_that_loses_a_particle_fails(simulation, monkeypatch):
    monkeypatch.setenv("LOST_PARTICLES", "1")
    with pytest.raises(InputError, match=r"snapshot_000\.hdf5 holds 4095 of the 4096 particles"):
        simulation.run(2)
    assert not (simulation.out / "diagnostics.json").exists()


def test_mpirun_is_told_of_the_nodes_of_its_slurm_job(tmp_path, monkeypatch):
    said = "SLURM_NODELIST=node[1-2]\nSLURM_TASKS_PER_NODE=32(x2)\nSLURM_PROCID=7"
    script(tmp_path / "srun", f"[ $1 = --ntasks=64 ] && echo '{said}' || {{ echo 'More processors' >&2; exit 1; }}")
    monkeypatch.setattr(os, "environ", {"SLURM_JOB_ID": "5", "PATH": str(tmp_path)})
    nodes = {"SLURM_NODELIST": "node[1-2]", "SLURM_TASKS_PER_NODE": "32(x2)"}
    assert launch_environment(["mpirun", "-n"], 64) == os.environ | nodes
    assert launch_environment(["srun", "-n"], 64) == os.environ
    with pytest.raises(InputError, match=r"could not start 65 tasks.*More processors"):
        launch_environment(["mpirun", "-n"], 65)


@needs_gadget4
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_real_run_stopped_on_two_ranks_ends_with_every_particle(real_simulation, ranks, capsys):
    def stop_after_the_first_output(a, done):
        if a > OUTPUTS[0]:
            (real_simulation.out / "stop").touch()

    with pytest.raises(InputError, match="stopped before writing"):
        real_simulation.run(2, progress=stop_after_the_first_output, accuracy="default")
    assert (real_simulation.out / "restartfiles/restart.1").is_file()
    (real_simulation.out / "stop").unlink(missing_ok=True)
    steps = real_simulation.run(ranks, accuracy="default")
    assert [sorted(ids) for ids in real_simulation.read("ParticleIDs")] == [list(START.ids)] * len(OUTPUTS)
    assert (min(steps) < OUTPUTS[0]) == ("starts again" in capsys.readouterr().err) == (ranks == 1)


@needs_gadget4
def test_both_engines_give_the_same_power(checkout, tmp_path, configfile):
    runs = {"both": SHORT_RUN | {"outputs": [0.025, 0.1, 0.3]}}
    settings = {"library": [], "runs": runs, "gadget4": {"binary": BINARY}}
    power = {}
    for engine in ("treepm", "gadget4"):
        workdir = tmp_path / f"with {engine}"
        options = ("--configfile", configfile(**settings, engine=engine, accuracy="fast"), "--workdir", workdir)
        checkout.run(measurements("both"), *TINY, *options, env=checkout.environment | MPI_ENVIRONMENT)
        power[engine] = read_csv(workdir / measurements("both")).columns
    resolved = power["treepm"]["k"] < np.pi * 16 / 100
    # Each solver may be off by 1% up to the particle Nyquist wavenumber.
    np.testing.assert_allclose(power["gadget4"]["p_raw"][resolved], power["treepm"]["p_raw"][resolved], rtol=0.02)
