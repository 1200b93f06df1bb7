"""The raw spectra of a design's runs, as ratios to halofit on the bins of its largest box."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.spectra import TWO_PI_SQUARED
from halofit_lab.models.coefficients import TAKAHASHI12
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.particles.run import Run
from halofit_lab.power.shells import BIN_WIDTH

K_MAX = 10.0  # h/Mpc.

# Takahashi's formula for a cosmological constant and no neutrinos. The correction has the rest.
BASE = replace(
    TAKAHASHI12, a_w=0.0, b_w=0.0, halo_nu=0.0, linear_nu=0.0, beta_nu_0=0.0, beta_nu_2=0.0, wiggle_damping=1.0
)
_GAUSS_NODES = 1 + np.array([-1, 1]) * BIN_WIDTH / math.sqrt(12)  # Over a bin's mean k.


def cosmology_rows(runs: Sequence[Run], powers: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Of one cosmology's runs, whose `powers` have `a` and the estimator's columns.

    `ln_ratio` is that of the raw power to halofit's mean over the bin. Unlike the power, it can be compared between
    boxes, whose modes lie at slightly different k.
    """
    largest = max(runs, key=lambda run: run.box)
    rows = pd.concat(
        [_run_rows(run, power, largest.k_box) for run, power in zip(runs, powers, strict=True)], ignore_index=True
    )
    for a, own in rows.groupby("a"):
        k = np.outer(_GAUSS_NODES, own["k"])
        mean = np.mean(TWO_PI_SQUARED / k**3 * _base_delta2(largest, a, k.ravel()).reshape(k.shape), axis=0)
        rows.loc[own.index, "ln_ratio"] = np.log(own["p_raw"] / mean)
    return rows.drop(columns="p_raw")


def _base_delta2(run: Run, a: float, k: FloatArray) -> FloatArray:
    """At `k` in h/Mpc."""
    return halofit_delta2(halofit_inputs(k, run.spectrum_at(a), run.cosmology, a, wiggles=True), BASE)


def _run_rows(run: Run, power: pd.DataFrame, k_first: float) -> pd.DataFrame:
    """`noise_share` is shot noise over the raw power, which includes it."""
    power = power[power["k_lo"] <= K_MAX]
    at_nyquist, beyond = run.spectrum.delta2([run.k_nyquist, 2 * run.k_nyquist])
    growth = run.cosmology.growth(power["a"].to_numpy()) / run.cosmology.growth(1.0)
    return power[["a", "k", "modes", "p_raw"]].assign(
        box=run.box,
        side=run.side,
        bin=np.rint(np.log(power["k_lo"] / k_first) / BIN_WIDTH).astype(int),
        reversed=run.reversed_phases,
        k_nyquist=run.k_nyquist,
        delta2_nyquist=at_nyquist * growth**2,
        n_nyquist=np.log2(beyond / at_nyquist) - 3,
        noise_share=power["shot_noise"] / power["p_raw"],
    )
