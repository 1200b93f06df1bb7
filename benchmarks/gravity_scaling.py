"""How the solver's cost grows with the particle count: time from 64^3 to 128^3, and peak memory at 256^3.

Every size has n = -1 and the same linear power on the particle scale.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.io.snapshots.writing import write_snapshot
from halofit_lab.particles.initial.zeldovich import initial_conditions
from halofit_lab.particles.run import Run

BOX, START = 100.0, 0.01


def write_ics(path, side):
    spectrum = PowerLaw(-1, 0.017 * (64 / side) ** 2, 2 * math.pi / BOX)
    run = Run("scaling", "", "user", Cosmology(1, 0), spectrum, BOX, side, "grid", 1, 0.064, (START,))
    write_snapshot(path, initial_conditions(run))


def simulate(side, outputs, threads):
    """Seconds and peak bytes per particle, of the whole command."""
    with tempfile.TemporaryDirectory() as scratch:
        ics = Path(scratch, "ics.hdf5")
        with ProcessPoolExecutor(1) as pool:  # A child inherits its parent's peak memory, so keep this one small.
            pool.submit(write_ics, ics, side).result()
        options = ["--outputs", *map(str, outputs), "--out", scratch, "--threads", str(threads)]
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, "-m", "halofit_lab", "simulate", ics, *options])
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit("the simulation failed")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return (time.perf_counter() - start) / side**3, peak / side**3


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2)
    threads = parser.parse_args().threads
    simulate(16, [START * 1.1], threads)  # Compiles, if that is still to do.
    before, large, after = (simulate(side, [1], threads)[0] for side in (64, 128, 64))
    small = (before + after) / 2
    print(f"per particle: {small * 1e6:.1f} µs at 64^3, {large * 1e6:.1f} µs at 128^3: ratio {large / small:.2f}")
    print(f"peak memory at 256^3: {simulate(256, [START * 1.1, START * 1.3], threads)[1]:.0f} bytes per particle")


if __name__ == "__main__":
    main()
