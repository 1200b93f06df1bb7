"""Measure what `halofit-lab verify` must allow for: the same preset, compiled for this processor and for a generic one.

python benchmarks/tolerances.py --preset smoke
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from numpy._core._multiarray_umath import __cpu_dispatch__

from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.verification import Pair, compare


def run(preset: str, workdir: Path, cores: str, target: str, **environment: str) -> None:
    command = [sys.executable, "-P", "-m", "halofit_lab", "run", "--preset", preset, "--workdir", str(workdir)]
    subprocess.run([*command, "--cores", cores, target], env=os.environ | environment, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--preset", default="smoke")
    parser.add_argument("--workdir", type=Path, default=Path(), help="holds the native run, which is reused")
    parser.add_argument("--cores", default="all")
    options = parser.parse_args()
    preset, names = options.preset, list(load_config([], {"preset": options.preset}, options.workdir)["runs"])

    run(preset, options.workdir, options.cores, f"results/{preset}/claims.csv")
    with tempfile.TemporaryDirectory() as folder:
        generic = {
            "NUMBA_CPU_NAME": "generic",  # No wide vectors and no fused multiply-add, so sums round differently.
            "NUMBA_CACHE_DIR": f"{folder}/numba",
            "NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__),
        }
        run(preset, Path(folder), options.cores, "archive", **generic)
        pair = Pair(options.workdir / "results" / preset, Path(folder) / "results" / "archive" / preset, names)
        print("| Stage | Quantity | Measured | Tolerance | Where |\n|---|---|---|---|---|")
        for check, largest, where in compare(pair):
            print(f"| {check.stage} | {check.quantity} | {largest:.2g} | {check.tolerance:g} | {where} |")


if __name__ == "__main__":
    main()
