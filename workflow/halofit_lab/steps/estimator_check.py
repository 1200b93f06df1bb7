"""Compare the power estimator with direct Fourier sums, on a run's last snapshot."""

from pathlib import Path

from halofit_lab.engines.snapshot_series import snapshot_path
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.memory import free_memory
from halofit_lab.io.snapshots.state import open_state
from halofit_lab.particles.run import Run
from halofit_lab.power.check import check_estimator


def main(*, run: Run, snapshots: Path, out: Path, threads: int) -> None:
    positions = open_state(snapshot_path(snapshots, len(run.outputs) - 1)).positions()
    lattice = run.side if run.load == "grid" else None
    columns = check_estimator(positions, run.box, lattice=lattice, threads=threads, memory=free_memory())
    write_csv(out, columns, {"run": run.name, "a": run.outputs[-1]})
