"""Evolve a run with the user's GADGET-4."""

from pathlib import Path

from halofit_lab.engines.gadget4.runner import evolve_with_gadget4
from halofit_lab.engines.snapshot_series import log_progress, unfinished_folder
from halofit_lab.io.atomic import copy_file


def main(
    *,
    ics: Path,
    outputs: list[float],
    softening: float,
    accuracy: str,
    binary: Path,
    binary_digest: str,
    launcher: list[str],
    ranks: int,
    memory_per_rank_mb: int | None = None,
    snapshots: Path,
    simulation: Path,
    fingerprint: str,
) -> None:
    with unfinished_folder(snapshots, ics, [outputs, softening, accuracy, fingerprint, binary_digest]) as folder:
        evolve_with_gadget4(
            ics,
            outputs,
            folder,
            binary=binary,
            launcher=launcher,
            ranks=ranks,
            softening=softening,
            accuracy=accuracy,
            memory_per_rank_mb=memory_per_rank_mb,
            progress=log_progress,
        )
    copy_file(snapshots / "diagnostics.json", simulation)
