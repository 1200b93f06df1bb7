"""The raw spectra of one cosmology's boxes, on common bins."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.spectra import TWO_PI_SQUARED
from halofit_lab.particles.run import Run
from halofit_lab.power.shells import BIN_WIDTH

_GAUSS_NODES = 1 + np.array([-1, 1]) * BIN_WIDTH / math.sqrt(12)  # Two-point quadrature, in units of a bin's mean k.


def binned_rows(
    runs: Sequence[Run], powers: Sequence[pd.DataFrame], base_delta2: Callable[[Run, float, FloatArray], FloatArray]
) -> pd.DataFrame:
    """On the bins of the largest box. Columns of `powers` that the estimator does not write are kept.

    `ln_ratio` is that of the raw power to the mean of `base_delta2(run, a, k)` over the bin. Unlike the power, it can
    be compared between boxes, whose modes lie at slightly different k.
    """
    largest = max(runs, key=lambda run: run.box)
    rows = pd.concat(
        [_run_rows(run, power, largest.k_box) for run, power in zip(runs, powers, strict=True)], ignore_index=True
    )
    for a, own in rows.groupby("a"):
        k = np.outer(_GAUSS_NODES, own["k"])
        mean = np.mean(TWO_PI_SQUARED / k**3 * base_delta2(largest, a, k.ravel()).reshape(k.shape), axis=0)
        rows.loc[own.index, "ln_ratio"] = np.log(own["p_raw"] / mean)
    return rows.drop(columns="p_raw")


def _run_rows(run: Run, power: pd.DataFrame, k_first: float) -> pd.DataFrame:
    """Bins are numbered from the one that starts at `k_first`. `noise_share` is shot noise over the raw power."""
    at_nyquist, beyond = run.spectrum.delta2([run.k_nyquist, 2 * run.k_nyquist])
    growth = run.cosmology.growth(power["a"].to_numpy()) / run.cosmology.growth(1.0)
    return power.drop(columns=["k_lo", "k_hi", "fold", "shot_noise"], errors="ignore").assign(
        box=run.box,
        side=run.side,
        bin=np.rint(np.log(power["k_lo"] / k_first) / BIN_WIDTH).astype(int),
        reversed=run.reversed_phases,
        k_nyquist=run.k_nyquist,
        delta2_nyquist=at_nyquist * growth**2,
        n_nyquist=np.log2(beyond / at_nyquist) - 3,
        noise_share=power["shot_noise"] / power["p_raw"],
    )
