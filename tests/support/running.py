"""refit3, and linear spectra to give it."""

import warnings

import numpy as np

from halofit_lab import HalofitWarning, halofit
from support import oracle


def planck(z=0):
    """CAMB's table, which reaches k = 1000 h/Mpc."""
    table = oracle.load("camb_planck_deep")
    return table["k"][table["z"] == z], table["p_linear"][table["z"] == z]


def running(k, p_linear, **settings):
    with warnings.catch_warnings(action="ignore", category=HalofitWarning):
        return halofit(k, p_linear, **{"model": "refit3", "omega_m": 0.3153} | settings)


def error_of(k, p_linear, **settings):
    return np.log(running(k, p_linear, error_shift=1, **settings) / running(k, p_linear, **settings))
