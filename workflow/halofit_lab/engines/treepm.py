"""One simulation from file to files, with checkpoints."""

import dataclasses
import hashlib
import itertools
import json
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from halofit_lab.engines.checkpoint import Checkpoint, Progress, require_free_for_checkpoint
from halofit_lab.engines.output_folder import OutputFolder
from halofit_lab.errors import InputError
from halofit_lab.io.atomic import write_text
from halofit_lab.io.memory import free_memory
from halofit_lab.io.snapshots.interpretation import ReadingOptions
from halofit_lab.io.snapshots.state import StateFile, open_state, speed_warnings
from halofit_lab.io.snapshots.writing import write_snapshot
from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.energy import energy_error
from halofit_lab.particles.nbody.simulation import Clock, Simulation, records_from
from halofit_lab.particles.snapshot import Snapshot
from halofit_lab.particles.vectors.compiler import source_digest
from halofit_lab.particles.vectors.team import Team

DIAGNOSTICS_VERSION = 1
CHECKPOINT_SECONDS = 120.0
SOFTENING_RANGE = (0.001, 1.0)
FEWEST_PARTICLES = 8**3
MOST_PARTICLES = 2**30  # The solver indexes them with 32-bit integers.
BYTES_PER_PARTICLE = 100
LATEST_OUTPUT = 100.0
TOLERATED_ENERGY_ERROR = 0.02
_SAME_EPOCH = 1e-9  # Files store the scale factor with rounding errors.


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
    _check(opened, outputs, softening)
    folder, checkpoint = OutputFolder(out, len(outputs)), checkpoint or out / "checkpoint.npz"
    folder.require_usable(opened.file.files, checkpoint, opened.count)
    require_free_for_checkpoint(checkpoint)
    start = opened.load()
    for note in (*opened.notes, *speed_warnings(start)):
        report(note)
    team = Team(threads)

    saved = Checkpoint(checkpoint, _stamp(start, outputs, softening, accuracy), folder.snapshots)
    if state := saved.read():
        report(f"carrying on from {checkpoint}, at a = {state.clock.a:.4g}")
    else:
        if checkpoint.exists():
            report(f"starting from the beginning: {checkpoint} is damaged, or another run's")
        if earlier := folder.leftovers():
            report(f"the first output will replace the {len(earlier)} files that an earlier run left in {out}")
        state = Progress(records_from(start, team), Clock(start.a), 0)
    start = dataclasses.replace(start, positions=np.empty((0, 3)), velocities=np.empty((0, 3)))  # Frees them.
    simulation = Simulation(state.particles, state.clock, start.cosmology, softening, LEVELS[accuracy], team)
    first = state.outputs_done
    del state

    saved_at = time.monotonic()
    for index, a in enumerate(outputs[first:], start=first):
        while not _reached(simulation.clock, a):
            if time.monotonic() - saved_at > CHECKPOINT_SECONDS:
                saved.write(simulation.particles, simulation.clock, index)
                saved_at = time.monotonic()
            simulation.advance(a)
            # The work per unit of a is roughly even.
            progress(simulation.a, (simulation.a - start.a) / (outputs[-1] - start.a))
        folder.remove_leftovers(index)  # No sooner, so that a run started by mistake can be stopped without loss.
        write_snapshot(folder.snapshots[index], simulation.snapshot(start))

    diagnostics = _diagnostics(simulation.clock, outputs, softening, accuracy)
    write_text(folder.diagnostics, json.dumps(diagnostics, indent=2) + "\n")
    checkpoint.unlink(missing_ok=True)
    if not diagnostics["energy_error"] <= TOLERATED_ENERGY_ERROR:
        report(
            f"warning: the energy error is {diagnostics['energy_error']:.1%}, over the limit of "
            f"{TOLERATED_ENERGY_ERROR:.0%}; check the units of the input, or choose a higher accuracy"
        )
    return diagnostics


def _reached(clock: Clock, a: float) -> bool:
    return clock.a >= a * (1 - _SAME_EPOCH)


def _check(start: StateFile, outputs: Sequence[float], softening: float) -> None:
    if any(later <= earlier for earlier, later in itertools.pairwise(outputs)):
        raise InputError(f"the outputs {list(outputs)} do not increase. List scale factors, earliest first, once each.")
    if outputs[0] < start.a * (1 - _SAME_EPOCH) or outputs[-1] > LATEST_OUTPUT:
        raise InputError(
            f"outputs must lie between the snapshot's a = {start.a:.10g} and {LATEST_OUTPUT:g}, but run from "
            f"{outputs[0]:g} to {outputs[-1]:g}. Give scale factors, not redshifts."
        )
    if not SOFTENING_RANGE[0] <= softening <= SOFTENING_RANGE[1]:
        raise InputError(
            f"the softening is {softening:g}. Give it in units of the particle spacing, "
            f"from {SOFTENING_RANGE[0]:g} to {SOFTENING_RANGE[1]:g}."
        )
    if start.count < FEWEST_PARTICLES:
        raise InputError(f"the snapshot has {start.count} particles. Use at least {FEWEST_PARTICLES}.")
    if start.count > (most := min(MOST_PARTICLES, free_memory() // BYTES_PER_PARTICLE)):
        raise InputError(
            f"the snapshot has {start.count} particles, and there is room here to evolve {most}. "
            "Use fewer, free some memory, or use the gadget4 engine."
        )
    if not start.cosmology.expands_until(outputs[-1]):
        raise InputError(
            f"a universe with Omega0 = {start.cosmology.omega_m:g} and OmegaLambda = {start.cosmology.omega_lambda:g} "
            f"does not expand all the way to a = {outputs[-1]:g}. Correct them, or stop earlier."
        )


def _stamp(start: Snapshot, outputs: Sequence[float], softening: float, accuracy: str) -> str:
    digest = hashlib.sha256(source_digest(Simulation.__module__).encode())
    digest.update(
        repr((start.a, start.box, dataclasses.astuple(start.cosmology), list(outputs), softening, accuracy)).encode()
    )
    for values in (start.positions, start.velocities, start.ids):
        digest.update(np.ascontiguousarray(values).data)
    return digest.hexdigest()


def _diagnostics(clock: Clock, outputs: Sequence[float], softening: float, accuracy: str) -> dict[str, Any]:
    errors = [energy_error([row for row in clock.energies if row[0] <= a * (1 + _SAME_EPOCH)]) for a in outputs]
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
