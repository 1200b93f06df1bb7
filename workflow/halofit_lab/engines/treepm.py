"""One simulation from file to files, with checkpoints."""

import dataclasses
import itertools
import json
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from halofit_lab.engines.checkpoint import read_checkpoint, write_checkpoint
from halofit_lab.errors import InputError
from halofit_lab.io.atomic import write_text
from halofit_lab.io.snapshot_hdf5 import read_snapshot, write_snapshot
from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.nbody.compiler import SOURCE_DIGEST, use_threads
from halofit_lab.particles.nbody.energy import energy_error
from halofit_lab.particles.nbody.simulation import Clock, Simulation, particles_from
from halofit_lab.particles.snapshot import Snapshot

DIAGNOSTICS_VERSION = 1
CHECKPOINT_SECONDS = 120.0
SOFTENING_RANGE = (0.001, 1.0)
FEWEST_PARTICLES = 8**3
LATEST_OUTPUT = 100.0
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
    progress: Callable[[float, float], None] = lambda a, done: None,
) -> dict[str, Any]:
    """Write a snapshot at each output, then diagnostics.json, whose content is returned."""
    start = read_snapshot(ics)
    _check(start, outputs, softening)
    paths = [out / f"snapshot_{number:03d}.hdf5" for number in range(len(outputs))]
    if any(path.exists() and path.samefile(ics) for path in paths):
        raise InputError(f"{ics} would be overwritten by an output. Choose another --out folder.")
    out.mkdir(parents=True, exist_ok=True)
    use_threads(threads)

    checkpoint = checkpoint or out / "checkpoint.npz"
    stamp = _stamp(start, outputs, softening, accuracy)
    state = read_checkpoint(checkpoint, stamp)
    if state is None or not all(
        path.is_file() for path, a in zip(paths, outputs, strict=True) if _reached(state[1], a)
    ):
        state = particles_from(start), Clock(start.a)
        unwritten = list(zip(paths, outputs, strict=True))
    else:
        unwritten = [(path, a) for path, a in zip(paths, outputs, strict=True) if not _reached(state[1], a)]
    start = dataclasses.replace(start, positions=np.empty((0, 3)), velocities=np.empty((0, 3)))  # Frees them.
    simulation = Simulation(*state, start.cosmology, softening, LEVELS[accuracy])

    saved_at = time.monotonic()
    for path, a in unwritten:
        while not _reached(simulation.clock, a):
            if time.monotonic() - saved_at > CHECKPOINT_SECONDS:
                write_checkpoint(checkpoint, stamp, simulation.particles, simulation.clock)
                saved_at = time.monotonic()
            simulation.advance(a)
            # The work per unit of a is roughly even.
            progress(simulation.a, (simulation.a - start.a) / (outputs[-1] - start.a))
        write_snapshot(path, simulation.snapshot(start))

    diagnostics = _diagnostics(simulation.clock, outputs, softening, accuracy)
    write_text(out / "diagnostics.json", json.dumps(diagnostics, indent=2) + "\n")
    checkpoint.unlink(missing_ok=True)
    return diagnostics


def _reached(clock: Clock, a: float) -> bool:
    return clock.a >= a * (1 - _SAME_EPOCH)


def _check(start: Snapshot, outputs: Sequence[float], softening: float) -> None:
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
    if len(start.ids) < FEWEST_PARTICLES:
        raise InputError(f"the snapshot has {len(start.ids)} particles. Use at least {FEWEST_PARTICLES}.")
    with np.errstate(invalid="ignore"):
        expands = np.all(start.cosmology.expansion_rate(np.geomspace(start.a / 1e3, outputs[-1], 2000)) > 0)
    if not expands:
        raise InputError(
            f"a universe with Omega0 = {start.cosmology.omega_m:g} and OmegaLambda = {start.cosmology.omega_lambda:g} "
            f"does not expand all the way to a = {outputs[-1]:g}. Correct them, or stop earlier."
        )


def _stamp(start: Snapshot, outputs: Sequence[float], softening: float, accuracy: str) -> str:
    digest = SOURCE_DIGEST.copy()
    digest.update(repr((start.a, start.box, start.cosmology, list(outputs), softening, accuracy)).encode())
    for values in (start.positions, start.velocities):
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
