"""Time `halofit-lab simulate` against GADGET-4 on the same initial conditions and cores, start-up and output included.

Give the path of your own GADGET-4 binary; docs/clusters.md says what it must support. For the published comparison it
had a mesh of four times the particle grid per side. Without one, only our thread scaling is measured.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from halofit_lab.engines.gadget4.runner import evolve_with_gadget4

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.shell_power import reference_power, shell_power, worst_errors

OUTPUTS = (0.25, 0.5, 1.0)
SOFTENING = 0.064


def time_ours(ics, out, threads):
    options = ["--outputs", *map(str, OUTPUTS), "--out", out, "--threads", str(threads)]
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "halofit_lab", "simulate", ics, *options], check=True, capture_output=True)
    return time.perf_counter() - start


def snapshots(folder):
    return sorted(folder.glob("snapshot_*.hdf5"))


def describe(errors):
    return f"{errors[0]:.2%} to the particle Nyquist wavenumber, {errors[1]:.2%} beyond"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ics", type=Path, help="initial conditions; a power.csv beside them is taken as the reference")
    parser.add_argument("--gadget4", type=Path, help="path of the binary")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3, help="of our runs, whose median is taken")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        ours, theirs = Path(scratch, "ours"), Path(scratch, "gadget4")
        time_ours(options.ics, ours, options.cores)  # Compiles, if that is still to do.
        times = [[time_ours(options.ics, ours, n) for n in (1, options.cores)] for _ in range(options.repeats)]
        serial, threaded = np.median(times, axis=0)
        print(f"ours: {serial:.2f} s on 1 thread, {threaded:.2f} s on {options.cores}: ratio {serial / threaded:.2f}")
        if options.gadget4:
            start = time.perf_counter()
            work = evolve_with_gadget4(
                options.ics,
                OUTPUTS,
                theirs,
                binary=options.gadget4,
                ranks=options.cores,
                softening=SOFTENING,
                accuracy="fast",
            )
            seconds, forces = time.perf_counter() - start, work["short_range_forces"]
            print(
                f"GADGET-4: {seconds:.0f} s, {work['steps']} long steps, {work['substeps']} in all, "
                f"{forces / 1e6:.0f} million forces at {1e6 * seconds * options.cores / forces:.1f} µs of CPU in all"
            )
            print(f"GADGET-4 / ours: {seconds / threaded:.1f}")
            power = [shell_power(path)[0] for path in snapshots(theirs)]
            print("ours against this GADGET-4 run:", describe(worst_errors(snapshots(ours), power)))
        if (options.ics.parent / "power.csv").is_file():
            for folder in filter(Path.is_dir, (ours, theirs)):
                errors = worst_errors(snapshots(folder), reference_power(options.ics.parent))
                print(f"{folder.name} against the reference:", describe(errors))


if __name__ == "__main__":
    main()
