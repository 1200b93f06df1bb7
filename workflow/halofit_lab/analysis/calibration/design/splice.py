"""One spectrum from a ladder of boxes: the volume of the largest, with the resolution of the smallest.

A box's half-resolution twin has the particle spacing of the box before it. So the spectrum so far, over the twin's,
is what the smaller volume lacks. The box's own spectrum times that factor is the next step. All of it is in ln P.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.resolution import lattice_noise
from halofit_lab.analysis.cuts import FLUID_LIMIT
from halofit_lab.arrays import FloatArray

_OF_RESOLUTION = ["box", "k_nyquist", "delta2_nyquist", "n_nyquist"]
_EPOCH = ["cosmology", "a"]
# The constants of the Kalman filter, chosen to match the doubled runs of benchmarks/design_pilot.yaml.
_MEMORY = 0.92  # The share of its estimate that carries over to the next bin.
_DRIFT = 0.01  # The expected change of the true value from one bin to the next.
_TWIN_NOISE = 0.02  # The error of one measurement, well above the twin's k_Ny.


def spliced(rows: pd.DataFrame, side: int) -> pd.DataFrame:
    """One spectrum for each cosmology and epoch, from the runs of `side` particles per side and their twins.

    Its `box` is the smallest that has the epoch.
    """
    return pd.concat([_ladder(own, side) for _, own in rows.groupby(_EPOCH)], ignore_index=True)


def splice_checks(rows: pd.DataFrame, side: int) -> pd.DataFrame:
    """The rows of each doubled run, which is what one step of the splice stands in for.

    `ln_spliced` is ln of that step's power over the run's own, and `ln_unspliced` the same for the smaller box alone.
    """
    checks, direct = [rows[:0].assign(ln_spliced=0.0, ln_unspliced=0.0)], rows[~rows["reversed"]]
    for _, own in direct.groupby(_EPOCH):
        for box, smaller in pairwise(sorted(set(own["box"]), reverse=True)):
            if len(doubled := _bins(own, box, 2 * side)):
                step = _ladder(own[own["box"].isin([box, smaller])], side).set_index("bin")
                estimates = {"ln_spliced": step, "ln_unspliced": _bins(own, smaller, side)}
                errors = {name: each["ln_ratio"] - doubled["ln_ratio"] for name, each in estimates.items()}
                checks.append(doubled.assign(**errors).dropna().reset_index())
    return pd.concat(checks, ignore_index=True)


def _bins(rows: pd.DataFrame, box: float, side: int) -> pd.DataFrame:
    return rows[(rows["box"] == box) & (rows["side"] == side)].set_index("bin")


def _ladder(rows: pd.DataFrame, side: int) -> pd.DataFrame:
    largest, *smaller = sorted(set(rows["box"]), reverse=True)
    pair = _bins(rows, largest, side).groupby("bin")
    spectrum = pair.first().drop(columns="reversed").assign(**pair[["ln_ratio", "noise_share"]].mean())
    for box in smaller:
        full, twin = _bins(rows, box, side), _bins(rows, box, side // 2)
        bins, before = spectrum.index.intersection(twin.index).intersection(full.index), spectrum["ln_ratio"].copy()
        full, twin = full.loc[bins], twin.loc[bins]
        spectrum.loc[bins, "ln_ratio"] = with_larger_volume(full, twin, before)
        spectrum["noise_share"] *= np.exp(before - spectrum["ln_ratio"]) / 8
        spectrum = spectrum.assign(**full[_OF_RESOLUTION].iloc[0])
    return spectrum.reset_index()


def with_larger_volume(full: pd.DataFrame, twin: pd.DataFrame, larger: pd.Series) -> pd.Series:
    """The `ln_ratio` of `full`, as if it had the volume of `larger`, which has the spacing of `twin`. All are by bin.

    Where `larger` has ended, the last estimate dies away.
    """
    measured = (larger - twin["ln_ratio"]).dropna()
    lacking = _lacking_power(measured.to_numpy(), twin.loc[measured.index])
    lacking = np.append(lacking, lacking[-1] * _MEMORY ** np.arange(1, len(full) - len(lacking) + 1))
    return full["ln_ratio"] + lacking * _clustered_share(full)


def _lacking_power(measured: FloatArray, twin: pd.DataFrame) -> FloatArray:
    """ln(large volume / small volume) in each bin, by a Kalman filter along k.

    Where the twin is well resolved this is `measured`. As its shot noise takes over, the last good value dies away.
    """
    x, shares = (twin["k"] / twin["k_nyquist"]).to_numpy(), _clustered_share(twin)
    errors = _TWIN_NOISE * x**2 / (1 + x**2) / np.maximum(shares, 1e-3)
    estimate, variance, estimates = 0.0, 1.0, []
    for seen, share, error, is_fluid in zip(measured, shares, errors, x < FLUID_LIMIT, strict=True):
        estimate, variance = _MEMORY * estimate, 1.0 if is_fluid else variance + _DRIFT**2
        gain = variance * share / (variance * share**2 + error**2)
        estimate, variance = estimate + gain * (seen - share * estimate), variance * (1 - gain * share)
        estimates.append(estimate)
    return np.array(estimates)


def _clustered_share(rows: pd.DataFrame) -> FloatArray:
    """The share of the power that is not shot noise. Only that share depends on the volume."""
    x = (rows["k"] / rows["k_nyquist"]).to_numpy()
    return 1 - np.minimum(rows["noise_share"].to_numpy(), 1) * lattice_noise(x)
