"""Rows of raw spectra, with all that the cuts and the formula need."""

from typing import Any

import numpy as np
import pandas as pd

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.spectra import TWO_PI_SQUARED
from halofit_lab.cosmology.variance import missing_variance, sigma
from halofit_lab.models.nonlinear_scale import nonlinear_scale
from halofit_lab.models.one_loop import one_loop_power
from halofit_lab.models.wiggles import wiggles_at
from halofit_lab.particles.run import Run
from halofit_lab.power.shells import BINS_PER_OCTAVE

# The loop term is then under 5% of the power, and the next one of order 0.5%.
MAX_ONE_LOOP_DELTA2 = 0.08
_ONE_LOOP_K = 0.01 * 2 ** np.arange(0, 5, 1 / 3)  # h/Mpc.


def run_rows(run: Run, power: pd.DataFrame) -> pd.DataFrame:
    """`power` has `a` and the estimator's columns. No shot noise is subtracted."""
    epochs = []
    for a, measured in power.groupby("a"):
        k, linear = measured["k"].to_numpy(), run.spectrum_at(a)
        at_nyquist, beyond = linear.delta2([run.k_nyquist, 2 * run.k_nyquist])
        columns = _formula_inputs(run, a, k) | {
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
            "delta2_raw": k**3 * measured["p_raw"].to_numpy() / TWO_PI_SQUARED,
        }
        epochs.append(pd.DataFrame(columns))
    return pd.concat(epochs, ignore_index=True)


def one_loop_rows(run: Run) -> pd.DataFrame:
    """One-loop theory for the cosmology of `run` at each of its outputs, as if from an infinite box."""
    k = _ONE_LOOP_K
    today = run.spectrum.delta2(k)
    loop_today = k**3 * one_loop_power(k, run.spectrum) / TWO_PI_SQUARED - today
    rows = pd.concat([pd.DataFrame(_formula_inputs(run, a, k)) for a in run.outputs], ignore_index=True)
    growth = rows["delta2_linear"] / np.tile(today, len(run.outputs))
    raw = rows["delta2_linear"] + np.tile(loop_today, len(run.outputs)) * growth**2
    rows = rows.assign(run=f"{run.name} (one loop)", box=np.inf, modes=np.inf, delta2_raw=raw)
    return rows[rows["delta2_linear"] <= MAX_ONE_LOOP_DELTA2]


def _formula_inputs(run: Run, a: float, k: FloatArray) -> dict[str, Any]:
    linear = run.spectrum_at(a)
    return {
        "run": run.name,
        "omega_m_today": run.cosmology.omega_m,
        "sigma_8_today": float(sigma(run.spectrum, 8.0)),
        "a": a,
        "k": k,
        "delta2_linear": linear.delta2(k),
        **wiggles_at(k, linear)._asdict(),
        **nonlinear_scale(linear)._asdict(),
        "omega_m": float(run.cosmology.omega_m_at(a)),
        "omega_lambda": float(run.cosmology.omega_lambda_at(a)),
    }
