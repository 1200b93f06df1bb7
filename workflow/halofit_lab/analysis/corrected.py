"""A run's raw spectra, corrected for discreteness and marked where they are resolved."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.epoch import epoch_rows
from halofit_lab.analysis.resolution import is_resolved
from halofit_lab.cosmology.spectra import to_delta2
from halofit_lab.particles.run import Run
from halofit_lab.power.discreteness import Correction, glass_fraction, shot_delta2


def corrected_spectra(
    run: Run, power: pd.DataFrame, glass: pd.DataFrame | None, correction: Correction
) -> pd.DataFrame:
    """`power` has `a` and the estimator's columns. `glass`, for a glass run, is its load's spectrum in a unit box."""
    epochs = []
    for a, measured in power.groupby("a"):
        k = measured["k"].to_numpy()
        raw = to_delta2(k, measured["p_raw"].to_numpy())
        noise = shot = shot_delta2(k / run.k_box, run.side)
        if glass is not None:
            glass_over_shot = (glass["p_raw"] / glass["shot_noise"]).to_numpy()
            noise = shot * glass_fraction(k / run.k_box, glass["k"].to_numpy() / (2 * np.pi), glass_over_shot)
        rows = epoch_rows(
            run.name,
            a,
            run.spectrum_at(a),
            run.cosmology,
            k=k,
            raw=raw,
            noise=noise,
            correction=correction,
            modes=measured["modes"].to_numpy(),
            fold=measured["fold"].to_numpy(),
            k_box=run.k_box,
            for_refits=run.family == "user",  # Only these are compared with them.
        )
        epochs.append(rows.assign(resolved=is_resolved(k / run.k_nyquist, raw, noise, shot, run.softening)))
    return pd.concat(epochs, ignore_index=True)
