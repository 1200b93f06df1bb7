"""Memory, time and disk for each kind of job, from the particle count."""

import math
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from halofit_lab.errors import InputError

SNAPSHOT_BYTES_PER_PARTICLE = 28  # Positions and velocities in single precision, and an ID.
_CHECKPOINT_SNAPSHOTS = 4  # A checkpoint and the one that replaces it, in units of a snapshot.
_OTHER_RESULTS_BYTES = 100 * 10**6


class Cost(NamedTuple):
    bytes_per_particle: float
    seconds_per_particle: float  # On one thread, at 64^3.


COSTS = {
    "glass": Cost(120, 2e-5),
    "initial_conditions": Cost(120, 2e-6),
    "simulate": Cost(140, 6e-5),
    "ladder": Cost(200, 2.5e-4),  # About twenty runs.
    "simulate_gadget4": Cost(2500, 2e-3),
    "measure": Cost(100, 8e-6),
    "measure_correlation": Cost(110, 1e-5),
    "estimator_check": Cost(100, 8e-6),
}
_NO_PARTICLES = Cost(0, 0)
_BASE_MB, _BASE_MINUTES, _BASE_SECONDS = 1500, 15, 0.3
_TIME_MARGIN = 5  # For slower processors, and for n = 0, the costliest spectrum.


def expected_seconds(rule: str, side: int) -> float:
    """On one thread. More particles resolve denser haloes, which need shorter steps."""
    return _BASE_SECONDS + COSTS.get(rule, _NO_PARTICLES).seconds_per_particle * side**3 * math.sqrt(side / 64)


def requests(rule: str = "", side: int | Callable[[object], int] = 0) -> dict[str, Callable[..., int]]:
    """A rule's `resources`. They double when a cluster retries a job. `side` may depend on the job's wildcards."""
    side_of = side if callable(side) else lambda wildcards: side

    def mem_mb(wildcards: object, attempt: int) -> int:
        megabytes = _BASE_MB + COSTS.get(rule, _NO_PARTICLES).bytes_per_particle * side_of(wildcards) ** 3 / 1e6
        return math.ceil(megabytes) * 2 ** (attempt - 1)

    def runtime(wildcards: object, threads: int, attempt: int) -> int:
        minutes = _BASE_MINUTES + _TIME_MARGIN * expected_seconds(rule, side_of(wildcards)) / 60 / math.sqrt(threads)
        return math.ceil(minutes) * 2 ** (attempt - 1)

    return {"mem_mb": mem_mb, "runtime": runtime}


def disk_needed(runs: Sequence[tuple[int, int]], *, keep_snapshots: bool, at_once: int) -> int:
    """Bytes for the simulations still to run, given the number of outputs and the side of each."""
    stored = sorted(((count + 1) * side**3 for count, side in runs), reverse=True)
    running = sorted((side**3 for _, side in runs), reverse=True)[:at_once]
    held = sum(stored if keep_snapshots else stored[: at_once + 1]) + _CHECKPOINT_SNAPSHOTS * sum(running)
    return held * SNAPSHOT_BYTES_PER_PARTICLE + _OTHER_RESULTS_BYTES


def require_disk(folder: Path, needed: int) -> None:
    """Unfinished simulations already hold part of what they need."""
    needed -= sum(file.stat().st_size for file in folder.glob("runs/*/unfinished/*/*"))
    if needed > (free := shutil.disk_usage(folder).free):
        raise InputError(
            f"{folder} needs {needed / 1e9:.3g} GB more disk, and {free / 1e9:.3g} GB are free. "
            "Free some, choose another --workdir, set keep_snapshots to false, or run fewer jobs at once."
        )
