"""Particles as the estimator takes them: in chunks, so that they need not all be in memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from halofit_lab.errors import InputError

CHUNK = 2**22  # Particles. Fixed, because it sets the order of the sums on the mesh.

# Positions (n, 3), and one mass for them all or one each (n,).
Chunk = tuple[NDArray[np.floating], float | NDArray[np.floating]]


@dataclass(frozen=True)
class ParticleStream:
    count: int
    chunks: Callable[[], Iterator[Chunk]]  # Each call starts again from the first particle.


def chunk_slices(count: int) -> Iterator[slice]:
    return (slice(start, min(start + CHUNK, count)) for start in range(0, count, CHUNK))


def stream_of(positions: NDArray[np.floating], masses: NDArray[np.floating] | None = None) -> ParticleStream:
    """Particles that are in an array, or in a memory map."""
    if positions.ndim != 2 or positions.shape[1] != 3:
        raise InputError(f"positions must be shaped (N, 3), not {positions.shape}.")
    if masses is not None and masses.shape != positions.shape[:1]:
        raise InputError(f"there are {len(positions)} positions, but the masses are shaped {masses.shape}.")

    def chunks() -> Iterator[Chunk]:
        for part in chunk_slices(len(positions)):
            yield positions[part], 1.0 if masses is None else masses[part]

    return ParticleStream(len(positions), chunks)
