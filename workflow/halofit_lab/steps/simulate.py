"""Evolve a run with our own solver."""

from pathlib import Path

from halofit_lab.evolve import evolve
from halofit_lab.io.atomic import copy_file
from halofit_lab.io.snapshot_series import log_progress, unfinished_folder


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
        evolve(ics, outputs, folder, softening=softening, accuracy=accuracy, threads=threads, progress=log_progress)
    copy_file(snapshots / "diagnostics.json", simulation)
