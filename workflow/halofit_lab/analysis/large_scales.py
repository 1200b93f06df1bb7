"""One-loop theory in place of the CDM simulations on scales where a box has too few modes."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.epoch import epoch_rows
from halofit_lab.cosmology.spectra import TWO_PI_SQUARED
from halofit_lab.models.one_loop import one_loop_power
from halofit_lab.particles.run import Run
from halofit_lab.power.shells import BIN_WIDTH

K_MAX = 0.15  # h/Mpc, as in Smith et al. (2003).
_BINS = 12  # Two octaves. Below them every model is linear to about 1%.


def one_loop_rows(run: Run) -> pd.DataFrame:
    """One-loop power for the cosmology of `run` at each of its outputs, in bins as wide as the estimator's."""
    k = K_MAX * np.exp(BIN_WIDTH * (np.arange(-_BINS, 0) + 0.5))
    today = run.spectrum.delta2(k)
    loop_today = k**3 * one_loop_power(k, run.spectrum) / TWO_PI_SQUARED - today
    epochs = []
    for a in run.outputs:
        linear = run.spectrum_at(a)
        growth = linear.delta2(k) / today
        raw = today * growth + loop_today * growth**2
        name = f"{run.name} (one loop)"
        epochs.append(epoch_rows(name, a, linear, run.cosmology, k=k, raw=raw, noise=0 * k, correction="none"))
    return pd.concat(epochs, ignore_index=True)
