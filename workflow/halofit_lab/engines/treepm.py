"""One simulation from file to files, with checkpoints."""

import dataclasses
import hashlib
import json
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from halofit_lab.engines.checkpoint import Checkpoint, Progress, require_free_for_checkpoint
from halofit_lab.engines.output_folder import OutputFolder
from halofit_lab.io.memory import free_memory
from halofit_lab.io.snapshots.interpretation import ReadingOptions
from halofit_lab.io.snapshots.state import open_state, speed_warnings
from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.evolution import (
    BYTES_PER_PARTICLE,
    check_count,
    check_settings,
    energy_doubt,
    energy_error_at,
    fraction_done,
    substeps_to,
)
from halofit_lab.particles.nbody.simulation import Clock, Simulation, records_from
from halofit_lab.particles.snapshot import Snapshot
from halofit_lab.particles.vectors.compiler import source_digest
from halofit_lab.particles.vectors.team import Team
from halofit_lab.power.growing_mode import velocity_doubt

DIAGNOSTICS_VERSION = 1
CHECKPOINT_SECONDS = 120.0


def evolve(
    ics: Path,
    outputs: Sequence[float],
    out: Path,
    *,
    softening: float,
    accuracy: str,
    threads: int | None = None,
    checkpoint: Path | None = None,
    reading: ReadingOptions | None = None,
    progress: Callable[[float, float], None] = lambda a, done: None,
    report: Callable[[str], None] = lambda line: None,
) -> dict[str, Any]:
    """Write a snapshot at each output, then diagnostics.json, whose content is returned.

    `report` is told what was read and assumed, and any warning.
    """
    opened = open_state(ics, reading)
    check_settings(opened.a, opened.cosmology, outputs, softening)
    check_count(opened.count, free_memory() // BYTES_PER_PARTICLE)
    folder, checkpoint = OutputFolder(out, len(outputs)), checkpoint or out / "checkpoint.npz"
    with folder.claimed(opened.file.files, checkpoint):
        require_free_for_checkpoint(checkpoint)
        start, team = opened.load(), Team(threads)
        saved = Checkpoint(checkpoint, _stamp(start, outputs, softening, accuracy), folder.snapshot)
        state = saved.read()
        first = state.outputs_done if state else 0
        folder.begin(first, opened.count)

        for note in (*opened.notes, *speed_warnings(start), *_velocity_warnings(start, team)):
            report(note)
        if state:
            report(f"carrying on from {checkpoint}, at a = {state.clock.a:.4g}")
        elif checkpoint.exists():
            report(f"starting from the beginning: {checkpoint} is damaged, or another run's")
        if earlier := folder.earlier_series(first):
            report(f"once whole, the series in {folder.waiting} will replace the {len(earlier)} files now in {out}")

        state = state or Progress(records_from(start, team), Clock(start.a), 0)
        start = start.emptied()
        simulation = Simulation(state.particles, state.clock, start.cosmology, softening, LEVELS[accuracy], team)
        del state

        saved_at = time.monotonic()
        for index, a_output in enumerate(outputs[first:], start=first):
            for a in substeps_to(simulation, a_output):
                progress(a, fraction_done(a, start.a, outputs[-1]))
                if time.monotonic() - saved_at > CHECKPOINT_SECONDS:
                    saved.write(simulation.particles, simulation.clock, index)
                    saved_at = time.monotonic()
            folder.write(index, simulation.snapshot(start))

        diagnostics = _diagnostics(simulation.clock, outputs, softening, accuracy)
        folder.finish(json.dumps(diagnostics, indent=2) + "\n")
        checkpoint.unlink(missing_ok=True)
    if doubt := energy_doubt(diagnostics["energy_error"]):
        report(f"warning: {doubt}")
    return diagnostics


def _velocity_warnings(start: Snapshot, team: Team) -> Iterator[str]:
    if doubt := velocity_doubt(start, team.size):
        yield f"warning: {doubt}; check their unit, and GADGET's factor 1/sqrt(a) = {start.a**-0.5:.3g}"


def _stamp(start: Snapshot, outputs: Sequence[float], softening: float, accuracy: str) -> str:
    digest = hashlib.sha256(source_digest(substeps_to.__module__).encode())
    digest.update(
        repr((start.a, start.box, dataclasses.astuple(start.cosmology), list(outputs), softening, accuracy)).encode()
    )
    for values in (start.positions, start.velocities, start.ids):
        digest.update(np.ascontiguousarray(values).data)
    return digest.hexdigest()


def _diagnostics(clock: Clock, outputs: Sequence[float], softening: float, accuracy: str) -> dict[str, Any]:
    errors = [energy_error_at(clock, a) for a in outputs]
    return {
        "format_version": DIAGNOSTICS_VERSION,
        "a_initial": clock.energies[0][0],
        "accuracy": accuracy,
        "softening": softening,
        "steps": clock.steps,
        "substeps": clock.substeps,
        "short_range_forces": clock.short_range_forces,
        "energy_error": errors[-1],
        "outputs": [{"a": a, "energy_error": error} for a, error in zip(outputs, errors, strict=True)],
    }
