"""Evolve a run with the user's GADGET-4."""

import os
from pathlib import Path
from typing import Any

from halofit_lab.engines.gadget4.runner import evolve_with_gadget4
from halofit_lab.engines.snapshot_series import log_progress, simulate_once


def main(
    *,
    ics: Path,
    outputs: list[float],
    softening: float,
    accuracy: str,
    gadget4: dict[str, Any],
    snapshots: Path,
    simulation: Path,
    fingerprint: str,
    ranks: int,
    threads: int,
) -> None:
    """Snakemake caps `threads` to the cores of one node. Under Slurm, the job's tasks may lie on several."""

    def fill(folder: Path) -> None:
        evolve_with_gadget4(
            ics,
            outputs,
            folder,
            binary=Path(gadget4["binary"]),
            launcher=gadget4["launcher"],
            ranks=min(ranks, max(threads, int(os.getenv("SLURM_NTASKS", "1")))),
            softening=softening,
            accuracy=accuracy,
            memory_per_rank_mb=gadget4.get("memory_per_rank_mb"),
            progress=log_progress,
        )

    simulate_once(ics, [outputs, softening, accuracy, fingerprint], snapshots, simulation, fill)
