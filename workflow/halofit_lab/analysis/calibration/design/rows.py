"""The raw spectra of a design's runs, on the bins of its largest box."""

import numpy as np
import pandas as pd

from halofit_lab.particles.run import Run
from halofit_lab.power.shells import BINS_PER_OCTAVE

K_MAX = 10.0  # h/Mpc.


def run_rows(run: Run, power: pd.DataFrame, largest_box: float) -> pd.DataFrame:
    """`power` has `a` and the estimator's columns. `noise_share` is shot noise over `p_raw`, which includes it."""
    power = power[power["k"] <= K_MAX]
    at_nyquist, beyond = run.spectrum.delta2([run.k_nyquist, 2 * run.k_nyquist])
    growth = run.cosmology.growth(power["a"].to_numpy()) / run.cosmology.growth(1.0)
    return power[["a", "k", "modes", "p_raw"]].assign(
        box=run.box,
        side=run.side,
        bin=np.rint(BINS_PER_OCTAVE * np.log2(power["k_lo"] * largest_box / (2 * np.pi))).astype(int),
        reversed=run.reversed_phases,
        k_nyquist=run.k_nyquist,
        delta2_nyquist=at_nyquist * growth**2,
        n_nyquist=np.log2(beyond / at_nyquist) - 3,
        noise_share=power["shot_noise"] / power["p_raw"],
    )
