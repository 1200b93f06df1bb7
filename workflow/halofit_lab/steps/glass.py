"""Relax the glass that every glass run starts from."""

from pathlib import Path

import numpy as np
from tqdm import tqdm

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.io.snapshots.writing import write_snapshot
from halofit_lab.particles.initial.glass import RELAXATION_STEPS, glass_load
from halofit_lab.particles.snapshot import Snapshot


def main(*, side: int, seed: int, out: Path, threads: int) -> None:
    with tqdm(total=RELAXATION_STEPS, desc="glass", unit="step", delay=5, mininterval=5) as progress:
        positions = glass_load(side, seed, threads, progress.update)
    ids = np.arange(1, len(positions) + 1, dtype=np.uint32)
    write_snapshot(out, Snapshot(positions, np.zeros_like(positions), ids, a=1, box=1, cosmology=Cosmology(1, 0)))
