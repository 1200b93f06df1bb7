"""How far the power of a run depends on its start: the same modes of the check cosmology, started in three ways."""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from halofit_lab import power_spectrum
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.engines.snapshot_series import snapshot_path
from halofit_lab.engines.treepm import evolve
from halofit_lab.io.snapshots.state import open_state
from halofit_lab.io.snapshots.writing import write_snapshot
from halofit_lab.particles.initial import zeldovich
from halofit_lab.particles.run import Run

LINEAR = Path(__file__).resolve().parents[1] / "config" / "linear" / "check.csv"
REDSHIFTS = (3, 2, 1)
K_EDGES = (0.4, 0.8, 1.6, 3, 5, 9)
OTHER_STARTS = {"2LPT at z = 49": (2, 49), "Zel'dovich at z = 99": (1, 99)}


def evolved_power(run: Run, a_start: float, threads: int) -> pd.Series:
    """In (Mpc/h)^3, by z and k."""
    with tempfile.TemporaryDirectory() as name, patch.object(zeldovich, "starting_epoch", return_value=a_start):
        ics, out = Path(name, "ics.hdf5"), Path(name, "out")
        write_snapshot(ics, zeldovich.initial_conditions(run, threads=threads))
        evolve(ics, run.outputs, out, softening=run.softening, accuracy="default", threads=threads)
        positions = (open_state(snapshot_path(out, index)).positions() for index in range(len(run.outputs)))
        spectra = [power_spectrum(each, run.box, threads=threads).set_index("k")["p_raw"] for each in positions]
    return pd.concat(spectra, keys=REDSHIFTS, names=["z"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--box", type=float, default=25, help="in Mpc/h")
    parser.add_argument("--side", type=int, default=128, help="particles per side")
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    run = Run(
        name="check",
        label="check",
        family="user",
        cosmology=Cosmology(omega_m=0.319, omega_lambda=0.681),
        spectrum=Tabulated(*pd.read_csv(LINEAR, comment="#").to_numpy().T),
        box=args.box,
        side=args.side,
        load="grid",
        seed=0,
        softening=0.04,
        outputs=tuple(1 / (1 + z) for z in REDSHIFTS),
        order=2,
        fixed_amplitudes=True,
    )
    own_start = zeldovich.starting_epoch(run)
    own = evolved_power(run, own_start, args.threads)
    for label, (order, z) in OTHER_STARTS.items():
        change = np.log(evolved_power(replace(run, order=order), 1 / (1 + z), args.threads) / own)
        bands = pd.cut(change.index.get_level_values("k"), K_EDGES)
        table = np.expm1(change.groupby(["z", bands], observed=True).mean()).unstack()
        print(f"{label} over the design's 2LPT at z = {1 / own_start - 1:.0f}, less 1:", table, sep="\n", flush=True)


if __name__ == "__main__":
    pd.set_option("display.precision", 4, "display.width", 160)
    main()
