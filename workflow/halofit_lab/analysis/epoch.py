"""The rows of one spectrum at one epoch, with all that the models need to predict them."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.rows import formula_rows
from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum
from halofit_lab.cosmology.variance import missing_variance
from halofit_lab.models.hklm import hklm_plane
from halofit_lab.models.pd96 import pd96
from halofit_lab.power.discreteness import Correction, corrected_delta2

_FIRST_COLUMNS = ["run", "a", "k", "modes", "fold", "delta2_raw", "delta2_noise", "delta2"]


def epoch_rows(
    name: str,
    a: float,
    linear: LinearSpectrum,
    cosmology: Cosmology,
    *,
    k: FloatArray,
    raw: FloatArray,
    noise: FloatArray,
    correction: Correction,
    modes: FloatArray | float = np.inf,
    fold: FloatArray | int = 1,
    k_box: float | None = None,
    for_refits: bool = False,
) -> pd.DataFrame:
    """`linear` is at the epoch `a`; `raw` and `noise` are Delta^2. With no nonlinear scale, k_sigma is NaN."""
    delta2 = corrected_delta2(raw, noise, correction)
    rows = formula_rows(name, a, linear, cosmology, k, wiggles=for_refits, for_correction=for_refits).assign(
        modes=modes,
        fold=fold,
        delta2_raw=raw,
        delta2_noise=noise,
        delta2=delta2,
        missing_variance=missing_variance(linear, k_box) if k_box else np.nan,
        resolved=True,
        delta2_linear_hklm=hklm_plane(k, np.maximum(delta2, 0), linear),
        delta2_pd96=pd96(k, linear, cosmology, a),
    )
    if for_refits:
        rows["omega_m_today"] = cosmology.omega_m
    return rows[[*_FIRST_COLUMNS, *rows.columns.drop(_FIRST_COLUMNS)]]
