"""The rows of one spectrum at one epoch, with all that the models need to predict them."""

import numpy as np
import pandas as pd

from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum
from halofit_lab.cosmology.variance import missing_variance
from halofit_lab.models.hklm import hklm_plane
from halofit_lab.models.nonlinear_scale import NonlinearScale, NoNonlinearScale, nonlinear_scale
from halofit_lab.models.pd96 import pd96
from halofit_lab.power.discreteness import Correction, corrected_delta2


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
) -> pd.DataFrame:
    """`linear` is at the epoch `a`; `raw` and `noise` are Delta^2. With no nonlinear scale, k_sigma is NaN."""
    try:
        scale = nonlinear_scale(linear)
    except NoNonlinearScale:
        scale = NonlinearScale(np.nan, np.nan, np.nan)
    omega_m, omega_lambda = float(cosmology.omega_m_at(a)), float(cosmology.omega_lambda_at(a))
    delta2 = corrected_delta2(raw, noise, correction)
    return pd.DataFrame(
        {
            "run": name,
            "a": a,
            "k": k,
            "modes": modes,
            "fold": fold,
            "delta2_raw": raw,
            "delta2_noise": noise,
            "delta2": delta2,
            "delta2_linear": linear.delta2(k),
            **{key: float(value) for key, value in scale._asdict().items()},
            "omega_m": omega_m,
            "omega_lambda": omega_lambda,
            "missing_variance": missing_variance(linear, k_box) if k_box else np.nan,
            "resolved": True,
            "delta2_linear_hklm": hklm_plane(k, np.maximum(delta2, 0), linear),
            "delta2_pd96": pd96(k, linear, omega_m, omega_lambda),
        }
    )
