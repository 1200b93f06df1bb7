"""One cosmology's spliced spectra and one-loop points, with all that the cuts and the formula need."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.design.rows import BASE
from halofit_lab.analysis.calibration.spectra import MAX_ONE_LOOP_DELTA2, ONE_LOOP_K
from halofit_lab.analysis.rows import formula_rows, one_loop_epochs
from halofit_lab.analysis.scores import model_delta2
from halofit_lab.arrays import FloatArray
from halofit_lab.models.coefficients import TAKAHASHI12
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.particles.run import Run


def spectrum_rows(run: Run, spliced: pd.DataFrame) -> pd.DataFrame:
    """`run` is any of the cosmology's that has every output. All power is that of the cold matter."""
    measured = []
    for a, own in spliced.groupby("a"):
        epoch = _epoch_rows(run, a, own["k"].to_numpy())
        columns = {name: own[name].to_numpy() for name in own.columns.drop(["ln_ratio", "side"])}
        delta2 = np.exp(own["ln_ratio"].to_numpy()) * model_delta2(epoch, BASE)
        measured.append(epoch.assign(**columns, delta2_raw=delta2, simulated=True))
    theory = pd.concat(
        _epoch_rows(run, a, ONE_LOOP_K).assign(modes=np.inf, delta2_raw=delta2, simulated=False)
        for _, a, delta2 in one_loop_epochs(run, ONE_LOOP_K)
    )
    rows = pd.concat([*measured, theory[theory["delta2_linear"] <= MAX_ONE_LOOP_DELTA2]], ignore_index=True)
    return rows.assign(cosmology=spliced["cosmology"].iloc[0]).drop(columns="run")


def _epoch_rows(run: Run, a: float, k: FloatArray) -> pd.DataFrame:
    cold, cosmology = run.spectrum_at(a), run.cosmology
    cold_share = (cosmology.omega_cold / cosmology.omega_m) ** 2  # Takahashi's formula is that of all matter.
    takahashi = halofit_delta2(halofit_inputs(k, cold.scaled(cold_share), cosmology, a), TAKAHASHI12) / cold_share
    rows = formula_rows(run.name, a, cold, cosmology, k, wiggles=True, for_correction=True)
    return rows.assign(delta2_takahashi12=takahashi)
