"""One-loop theory in place of the CDM simulations on scales where a box has too few modes."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.epoch import epoch_rows
from halofit_lab.analysis.rows import one_loop_epochs
from halofit_lab.particles.run import Run
from halofit_lab.power.shells import BIN_WIDTH

K_MAX = 0.15  # h/Mpc, as in Smith et al. (2003).
_BINS = 12  # Two octaves. Below them every model is linear to about 1%.


def one_loop_rows(run: Run) -> pd.DataFrame:
    """One-loop power for the cosmology of `run` at each of its outputs, in bins as wide as the estimator's."""
    k = K_MAX * np.exp(BIN_WIDTH * (np.arange(-_BINS, 0) + 0.5))
    epochs = [
        epoch_rows(name, a, run.spectrum_at(a), run.cosmology, k=k, raw=delta2, noise=0 * k, correction="none")
        for name, a, delta2 in one_loop_epochs(run, k)
    ]
    return pd.concat(epochs, ignore_index=True)
