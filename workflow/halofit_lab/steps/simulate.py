"""Evolve a run with our own solver."""

from pathlib import Path

from halofit_lab.engines.snapshot_series import log_line, log_progress, unfinished_folder
from halofit_lab.engines.treepm import evolve
from halofit_lab.io.atomic import copy_file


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
    with unfinished_folder(snapshots, ics, [outputs, softening, accuracy, fingerprint]) as folder:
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
    copy_file(snapshots / "diagnostics.json", simulation)
