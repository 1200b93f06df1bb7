"""Write a run's initial conditions."""

from pathlib import Path

from halofit_lab.io.snapshots.state import open_state
from halofit_lab.io.snapshots.writing import write_snapshot
from halofit_lab.particles.initial.zeldovich import initial_conditions
from halofit_lab.particles.run import Run


def main(*, run: Run, out: Path, threads: int = 1, glass: Path | None = None) -> None:
    load = open_state(glass).positions() if glass else None
    write_snapshot(out, initial_conditions(run, load, threads))
