"""The grid of CDM models behind figure 10 and claim C6."""

import itertools

import numpy as np
import pandas as pd

from halofit_lab.cosmology.spectra import EBW
from halofit_lab.models.nonlinear_scale import nonlinear_scale


def spectral_parameter_grid() -> pd.DataFrame:
    """k_sigma, n_eff and curvature of EBW spectra over gamma = 0.1 to 0.8 and sigma_8 = 0.4 to 1.2."""
    models = itertools.product(np.linspace(0.1, 0.8, 36).tolist(), np.linspace(0.4, 1.2, 21).tolist())
    return pd.DataFrame(
        {"gamma": gamma, "sigma_8": sigma_8, **nonlinear_scale(EBW(gamma, sigma_8))._asdict()}
        for gamma, sigma_8 in models
    )
