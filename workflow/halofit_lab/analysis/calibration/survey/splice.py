"""One spectrum from a ladder: the volume of its largest box, with the resolution of its smallest.

Each step is that of `design.splice`, but here the smaller boxes reach bins that the larger ones lack. All is in ln P.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.design.splice import with_larger_volume
from halofit_lab.analysis.cuts import is_well_resolved

_CHECKS = {"twin": ("quarter", "full"), "full": ("twin", "doubled")}  # A part, its coarser twin, and the answer.


def spliced(rows: pd.DataFrame) -> pd.DataFrame:
    """From one epoch's rows. A bin's `box` is the largest that resolves it well, or else the smallest.

    A further step would only add noise, since a few haloes make most of the power of a small box.
    """
    runs = _runs(rows)
    largest, *smaller = sorted(set(rows["box"]), reverse=True)
    spectrum = runs["full", largest].copy()
    for column in ("ln_ratio", "noise_share"):
        spectrum[column] = (spectrum[column] + runs["reversed", largest][column]) / 2
    stages = []
    for box in smaller:
        stages.append(spectrum[is_well_resolved(spectrum)])
        spectrum = _step(spectrum, runs["full", box], runs["twin", box])
    return pd.concat([*stages, spectrum]).groupby("bin").first().reset_index()


def splice_checks(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of each run that one step of the splice can stand in for, at one epoch.

    `ln_spliced` is ln of that step's power over the run's own, and `ln_unspliced` the same for the smaller box alone.
    """
    runs, checks = _runs(rows), [rows[:0].assign(ln_spliced=0.0, ln_unspliced=0.0)]
    for box, smaller in pairwise(sorted(set(rows["box"]), reverse=True)):
        for part, (coarser, known) in _CHECKS.items():
            if (answer := runs.get((known, box))) is not None:
                step = _step(runs[part, box], runs[part, smaller], runs[coarser, smaller])
                estimates = {"ln_spliced": step, "ln_unspliced": runs[part, smaller]}
                errors = {name: each["ln_ratio"] - answer["ln_ratio"] for name, each in estimates.items()}
                checks.append(answer.assign(**errors).dropna().reset_index())
    return pd.concat(checks, ignore_index=True)


def _runs(rows: pd.DataFrame) -> dict[tuple[str, float], pd.DataFrame]:
    return {key: own.set_index("bin") for key, own in rows.groupby(["part", "box"])}


def _step(before: pd.DataFrame, full: pd.DataFrame, twin: pd.DataFrame) -> pd.DataFrame:
    """`before` has the spacing of `twin`, and a larger volume. A bin keeps the k and modes of the largest box."""
    mended = with_larger_volume(full, twin, before["ln_ratio"])
    after = pd.concat([before, full[full.index > before.index.max()]])
    after["noise_share"] /= 8
    after.loc[full.index, "noise_share"] = full["noise_share"] * np.exp(full["ln_ratio"] - mended)
    after.loc[full.index, "ln_ratio"] = mended
    return after.assign(**full[["box", "k_nyquist", "delta2_nyquist", "n_nyquist", "ln_growth_to_target"]].iloc[0])
