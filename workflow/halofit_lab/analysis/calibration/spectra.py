"""Rows of raw spectra, with all that the cuts and the formula need."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.rows import formula_rows, one_loop_epochs
from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.spectra import to_delta2
from halofit_lab.cosmology.variance import missing_variance, sigma
from halofit_lab.particles.run import Run
from halofit_lab.power.shells import BINS_PER_OCTAVE

# The loop term is then under 5% of the power, and the next one of order 0.5%.
MAX_ONE_LOOP_DELTA2 = 0.08
ONE_LOOP_K = 0.01 * 2 ** np.arange(0, 5, 1 / 3)  # h/Mpc.


def run_rows(run: Run, power: pd.DataFrame) -> pd.DataFrame:
    """`power` has `a` and the estimator's columns. No shot noise is subtracted."""
    epochs = []
    for a, measured in power.groupby("a"):
        k, linear = measured["k"].to_numpy(), run.spectrum_at(a)
        at_nyquist, beyond = linear.delta2([run.k_nyquist, 2 * run.k_nyquist])
        columns = {
            "box": run.box,
            "side": run.side,
            "reversed": int(run.reversed_phases),
            "k_nyquist": run.k_nyquist,
            "delta2_nyquist": at_nyquist,
            "n_nyquist": np.log2(beyond / at_nyquist) - 3,
            "missing_variance": missing_variance(linear, run.k_box),
            "bin": np.rint(BINS_PER_OCTAVE * np.log2(measured["k_lo"].to_numpy() / run.k_box)),
            "modes": measured["modes"].to_numpy(),
            "noise_share": (measured["shot_noise"] / measured["p_raw"]).to_numpy(),
            "delta2_raw": to_delta2(k, measured["p_raw"].to_numpy()),
        }
        epochs.append(_epoch_rows(run, a, k).assign(**columns))
    return pd.concat(epochs, ignore_index=True)


def one_loop_rows(run: Run) -> pd.DataFrame:
    """One-loop theory for the cosmology of `run` at each of its outputs, as if from an infinite box."""
    rows = pd.concat(
        [
            _epoch_rows(run, a, ONE_LOOP_K).assign(run=name, box=np.inf, modes=np.inf, delta2_raw=delta2)
            for name, a, delta2 in one_loop_epochs(run, ONE_LOOP_K)
        ],
        ignore_index=True,
    )
    return rows[rows["delta2_linear"] <= MAX_ONE_LOOP_DELTA2]


def _epoch_rows(run: Run, a: float, k: FloatArray) -> pd.DataFrame:
    rows = formula_rows(run.name, a, run.spectrum_at(a), run.cosmology, k, wiggles=True)
    rows.insert(1, "omega_m_today", run.cosmology.omega_m)
    rows.insert(2, "sigma_8_today", float(sigma(run.spectrum, 8.0)))
    return rows
