"""From the rows of runs to the points of the fit: pairs averaged, the trusted range kept, resolution corrected."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.resolution import Twins, basis
from halofit_lab.analysis.calibration.trusted_range import is_trusted
from halofit_lab.arrays import FloatArray
from halofit_lab.power.shells import BINS_PER_OCTAVE

K_MAX = 11.0  # h/Mpc. Beyond, too few boxes are left to tell the cosmologies apart.
_SLOPE = 1.5  # Of Delta^2, roughly. The mean k of a bin differs between boxes by under 1%.


def pair_means(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each bin of each field, from its best resolved `runs`: one, or a pair with opposite phases."""
    bins = rows[rows["side"] == rows.groupby("field")["side"].transform("max")].groupby(
        ["field", "a", "bin"], sort=False
    )
    means = bins.first().assign(runs=bins.size(), **bins[["delta2_raw", "noise_share"]].mean()).reset_index()
    return means.assign(run=means["field"]).drop(columns="reversed")


def trusted_points(rows: pd.DataFrame, twins: Twins, min_modes: int) -> pd.DataFrame:
    """`delta2` is `delta2_raw` times `resolution_factor`. Runs that are only compared have `used` false."""
    boxes = pair_means(rows[rows["role"].isin(["fit", "compare"])])
    boxes = boxes[is_trusted(boxes) & (boxes["modes"] >= min_modes) & (boxes["k"] <= K_MAX)]
    points = pd.concat([boxes, rows[rows["role"] == "theory"].assign(runs=1)[boxes.columns]], ignore_index=True)
    weights, spread = twins.solve()
    terms = resolution_terms(points)
    factor = np.exp(-terms @ weights)
    return points.assign(
        resolution_factor=factor,
        resolution_error=np.sqrt(np.sum(terms @ spread * terms, axis=1)),
        delta2=points["delta2_raw"] * factor,
        used=points["role"] != "compare",
    )


def resolution_terms(points: pd.DataFrame) -> FloatArray:
    return np.where((points["role"] == "theory").to_numpy()[:, None], 0.0, basis(points))


def spliced(points: pd.DataFrame) -> pd.DataFrame:
    """One spectrum for each cosmology and epoch: every k from the largest box that is trusted there."""
    boxes = points[points["role"] != "theory"]
    epoch = ["cosmology", "a"]
    tops = boxes.groupby([*epoch, "box"])["k"].max().sort_index(ascending=False)
    covered = tops.groupby(epoch).cummax().groupby(epoch).shift(fill_value=0).rename("covered")
    return boxes[boxes["k"] > 1.05 * boxes.join(covered, on=[*epoch, "box"])["covered"]]  # Half a bin beyond.


def overlaps(points: pd.DataFrame) -> pd.DataFrame:
    """The points that the box of twice the size also has, with their `ratio` to it."""
    boxes = points[points["role"] != "theory"]
    keys = ["cosmology", "a", "box", "bin"]
    doubled = boxes.assign(box=boxes["box"] / 2, bin=boxes["bin"] - BINS_PER_OCTAVE)
    both = boxes.merge(doubled[[*keys, "k", "delta2", "error"]], on=keys, suffixes=("", "_larger"))
    return both.assign(ratio=both["delta2"] / both["delta2_larger"] * (both["k_larger"] / both["k"]) ** _SLOPE)
