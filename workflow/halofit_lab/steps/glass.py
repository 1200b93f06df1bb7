"""Relax a glass, which every run with that load starts from."""

from pathlib import Path

import numpy as np
from tqdm import tqdm

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.io.snapshots.writing import write_snapshot
from halofit_lab.particles.initial.glass import RELAXATIONS, glass_load
from halofit_lab.particles.snapshot import Snapshot


def main(*, side: int, seed: int, out: Path, threads: int, load: str = "glass") -> None:
    with tqdm(total=len(RELAXATIONS[load].momenta), desc="glass", unit="step", delay=5, mininterval=5) as progress:
        positions = glass_load(side, seed, threads, progress.update, load)
    ids = np.arange(1, len(positions) + 1, dtype=np.uint32)
    write_snapshot(out, Snapshot(positions, np.zeros_like(positions), ids, a=1, box=1, cosmology=Cosmology(1, 0)))
