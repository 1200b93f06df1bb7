"""Write a run's initial conditions."""

from pathlib import Path

from halofit_lab.io.snapshot_hdf5 import read_snapshot, write_snapshot
from halofit_lab.particles.initial.zeldovich import initial_conditions
from halofit_lab.particles.run import Run


def main(*, run: Run, out: Path, threads: int = 1, glass: Path | None = None) -> None:
    load = read_snapshot(glass).positions if glass else None
    write_snapshot(out, initial_conditions(run, load, threads))
