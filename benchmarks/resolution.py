"""How far a preset's corrected power is from that of a larger one: `python benchmarks/resolution.py SMALL LARGE`.

Both are folders such as results/smoke. Presets share their phases, so sample variance cancels in the ratio.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from halofit_lab.analysis.paper.cuts import MIN_MODES, beyond_linear
from halofit_lab.io.frames import read_frame
from halofit_lab.io.run_json import read_run
from halofit_lab.power.discreteness import shot_delta2
from halofit_lab.power.shells import BIN_WIDTH

K_EDGES = (0, 0.5, 0.71, 1, 1.41)  # At the last, the larger preset is barely past its own fluid limit.
SHOT_EDGES = (0, 0.1, 0.2, 0.5, np.inf)


def paired_bins(small: Path, large: Path, name: str) -> pd.DataFrame:
    run = read_run(small / "runs" / name / "run.json")
    coarse, fine = (read_frame(folder / "corrected" / f"{name}.csv") for folder in (small, large))
    for rows in (coarse, fine):
        rows["bin"] = np.floor(np.log(rows["k"] / run.k_box) / BIN_WIDTH + 1e-6)
    both = coarse.merge(fine[["a", "bin", "delta2_raw"]].rename(columns={"delta2_raw": "reference"}))
    both = both[(both["modes"] >= MIN_MODES) & beyond_linear(both)]
    return both.assign(
        load=run.load,
        k_over_k_nyquist=pd.cut(both["k"] / run.k_nyquist, K_EDGES),
        shot_over_raw=pd.cut(shot_delta2(both["k"] / run.k_box, run.side) / both["delta2_raw"], SHOT_EDGES),
        error=100 * (both["delta2"] / both["reference"] - 1),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("small", type=Path)
    parser.add_argument("large", type=Path)
    folders = parser.parse_args()
    names = [path.stem for path in sorted(folders.large.glob("corrected/*.csv"))]
    if not names:
        parser.error(f"{folders.large} has no corrected spectra. Run that preset first.")
    bins = pd.concat(paired_bins(folders.small, folders.large, name) for name in names)
    print("Median error in per cent, against the raw power of the larger preset:")
    medians = bins.pivot_table("error", ["load", "shot_over_raw"], "k_over_k_nyquist", "median", observed=True)
    print(medians.round().to_string(na_rep=""))
    print(bins[bins["resolved"]].groupby("load")["error"].agg(["count", "median", "min", "max"]).round(1))


if __name__ == "__main__":
    main()
