"""Models and numbers that Smith et al. (2003) print, for the figures and claims that need no simulation."""

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import EBW
from halofit_lab.models.nonlinear_scale import nonlinear_scale

SIDE = 256  # Particles.
INDICES = (-2.0, -1.5, -1.0, 0.0)

# Slopes on the HKLM plane, and the slope in k that its NONLINEAR_SLOPES imply, by spectral index.
QUASI_LINEAR_SLOPES = dict(zip(INDICES, (3.62, 3.38, 3.12, 2.96), strict=True))
GAMMAS = dict(zip(INDICES, (0.77, 0.91, 1.26, 1.49), strict=True))
QUASI_LINEAR_ERRORS = dict(zip(INDICES, (0.03, 0.05, 0.06, 0.1), strict=True))
NONLINEAR_ERRORS = dict(zip(INDICES, (0.09, 0.04, 0.04, 0.04), strict=True))
STABLE_CLUSTERING_SLOPE = 1.5
INFALL_INDICES, INFALL_XI = (-1.0, 0.0), 400.0  # Where we quote h: the converged points of both end near it.

# Of halofit and PD96 over all runs, of JMW95 over the scale-free ones, and of a refitted PD96 over the power laws.
RMS_ERRORS = {"halofit": 0.086, "pd96": 0.54, "jmw95": 0.56, "pd96_refitted": 0.12}
RMS_QUANTITIES = {
    "rms_halofit_published": "halofit, published",
    "rms_halofit_refitted": "halofit, refitted",
    "rms_pd96": "PD96",
    "rms_jmw95": "JMW95",
    "rms_pd96_refitted": "PD96, refitted",
}


class CdmModel(NamedTuple):
    label: str
    spectrum: EBW
    cosmology: Cosmology
    table4: tuple[float, float, float]  # k_sigma, n_eff, curvature


# The large-box models, keyed by the first word of their runs' names.
CDM_MODELS = {
    "scdm": CdmModel("SCDM", EBW(0.50, 0.51), Cosmology(1.0, 0.0), (0.574, -1.455, 0.411)),
    "taucdm": CdmModel("τCDM", EBW(0.21, 0.51), Cosmology(1.0, 0.0), (0.735, -1.850, 0.305)),
    "lcdm": CdmModel("ΛCDM", EBW(0.21, 0.90), Cosmology(0.3, 0.7), (0.306, -1.550, 0.384)),
    "ocdm": CdmModel("OCDM", EBW(0.21, 0.85), Cosmology(0.3, 0.0), (0.332, -1.581, 0.375)),
}

# (Gamma, sigma_8) of the models that are compared with perturbation theory.
PERTURBATION_MODELS = ((0.2, 0.5), (0.2, 1.0), (0.5, 0.5), (0.5, 1.0))


def spectral_parameter_grid() -> pd.DataFrame:
    """k_sigma, n_eff and curvature of EBW spectra over gamma = 0.1 to 0.8 and sigma_8 = 0.4 to 1.2: figure 10."""
    models = itertools.product(np.linspace(0.1, 0.8, 36).tolist(), np.linspace(0.4, 1.2, 21).tolist())
    return pd.DataFrame(
        {"gamma": gamma, "sigma_8": sigma_8, **nonlinear_scale(EBW(gamma, sigma_8))._asdict()}
        for gamma, sigma_8 in models
    )
