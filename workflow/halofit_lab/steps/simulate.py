"""Evolve a run with our own solver."""

from pathlib import Path

from halofit_lab.engines.snapshot_series import log_line, log_progress, simulate_once
from halofit_lab.engines.treepm import evolve


def main(
    *,
    ics: Path,
    outputs: list[float],
    softening: float,
    accuracy: str,
    snapshots: Path,
    simulation: Path,
    fingerprint: str,
    threads: int,
) -> None:
    def fill(folder: Path) -> None:
        evolve(
            ics,
            outputs,
            folder,
            softening=softening,
            accuracy=accuracy,
            threads=threads,
            progress=log_progress,
            report=log_line,
        )

    simulate_once(ics, [outputs, softening, accuracy, fingerprint], snapshots, simulation, fill)
