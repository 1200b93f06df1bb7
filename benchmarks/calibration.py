"""Score the calibration against EuclidEmulator2: `python benchmarks/calibration.py results/calibration`.

Neither the emulator nor its cosmology has any part in the fit.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from halofit_lab import halofit
from halofit_lab.analysis.calibration.lcdm.points import from_largest_boxes
from halofit_lab.io.frames import read_frame

ORACLE = Path(__file__).resolve().parents[1] / "tests" / "data" / "oracle"
OMEGA_M = 0.319


def summary(errors: pd.Series) -> dict[str, float]:
    return {"rms": np.sqrt(np.mean(errors**2)), "mean": errors.mean(), "worst": max(errors, key=abs)}


def check_runs(points: pd.DataFrame, emulator: pd.DataFrame, k_max: float) -> pd.DataFrame:
    """The runs at the emulator's cosmology. Each k is from the largest box trusted there, except in `every box`."""
    check, scores = points[~points["used"]], {}
    check = check.assign(largest=check.index.isin(from_largest_boxes(check).index)).query("0.1 < k < @k_max")
    for z, reference in emulator.groupby("z"):
        rows = check[np.isclose(check["a"], 1 / (1 + z), rtol=1e-4)]
        delta2 = reference["k"] ** 3 * reference["p_ee2"] / (2 * np.pi**2)
        expected = np.exp(np.interp(np.log(rows["k"]), np.log(reference["k"]), np.log(delta2)))
        errors, raw_errors = rows["delta2"] / expected - 1, rows["delta2_raw"] / expected - 1
        scores[z] = summary(errors[rows["largest"]]) | {
            "uncorrected rms": summary(raw_errors[rows["largest"]])["rms"],
            "every box": summary(errors)["rms"],
            "k_max": rows["k"].max(),
        }
    return pd.DataFrame(scores).T.rename_axis("z")


def formula_errors(model: str | Path, emulator: pd.DataFrame) -> pd.Series:
    errors = []
    for z, linear in pd.read_csv(ORACLE / "ee2_a_linear.csv", comment="#").groupby("z"):
        rows = emulator[emulator["z"] == z].query("0.1 < k < 9")
        boost = halofit(linear["k"], linear["p_linear"], model=model, omega_m=OMEGA_M, z=z) / linear["p_linear"]
        ln_boost = np.interp(np.log(rows["k"]), np.log(linear["k"]), np.log(boost))
        errors.append(np.exp(ln_boost) * rows["p_linear"] / rows["p_ee2"] - 1)
    return pd.concat(errors)


def main(results: Path) -> None:
    emulator = pd.read_csv(ORACLE / "ee2_a.csv", comment="#")
    print("Check runs, 0.1 < k < 5:", check_runs(read_frame(results / "fit" / "points.csv"), emulator, 5), sep="\n")
    models = {
        "these results": results / "fit" / "coefficients.json",
        "takahashi12": "takahashi12",
        "smith03": "smith03",
    }
    errors = {name: formula_errors(model, emulator) for name, model in models.items()}
    errors["HMcode-2020"] = (emulator["p_hmcode2020"] / emulator["p_ee2"] - 1)[errors["smith03"].index]
    table = {
        name: summary(error) | {f"rms, z = {z:g}": summary(own)["rms"] for z, own in error.groupby(emulator["z"])}
        for name, error in errors.items()
    }
    print("\nFormulas, 0.1 < k < 9:", pd.DataFrame(table).T, sep="\n")


if __name__ == "__main__":
    pd.set_option("display.precision", 4, "display.width", 160, "display.max_columns", 20)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the results of the preset `calibration`")
    main(parser.parse_args().results)
