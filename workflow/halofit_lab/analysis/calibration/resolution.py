"""The error that finite resolution leaves in a spectrum, measured from runs of the same modes at two resolutions.

ln(measured / converged) is taken to be one smooth function of three numbers that have no scale of their own:
k / k_Ny, the linear power at k_Ny, and the share of shot noise in the power. It vanishes with k / k_Ny. A run and its
half-resolution twin give the difference between two of its values, nearly free of sample variance.
"""

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.covariance import Counts, Covariance
from halofit_lab.arrays import FloatArray

_LN_X = np.log(2) * np.arange(-3, 2.6, 0.5)  # The centres of Gaussian bumps in ln(k / k_Ny).
_KNEES = np.array([0.5, 1, 2, 4])
# A twin is used somewhat beyond the trusted range, so that the fit has no edge there.
_MOST_NOISE, _FLUID, _FURTHEST = 0.45, 0.7, 4.0


def twin_rows(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The matching rows of each coarse run and of the run with twice its particles per side."""
    keys = ["field", "reversed", "a", "bin", "side"]
    coarse = rows[(rows["noise_share"] < _MOST_NOISE) | (rows["k"] < _FLUID * rows["k_nyquist"])]
    coarse = coarse[coarse["k"] < _FURTHEST * coarse["k_nyquist"]]
    wanted = coarse[keys].assign(side=2 * coarse["side"]).reset_index(names="coarse")
    matches = wanted.merge(rows[keys].reset_index(names="fine"), on=keys)
    return rows.loc[matches["coarse"]], rows.loc[matches["fine"]]


def lattice_noise(k_over_k_nyquist: FloatArray) -> FloatArray:
    """Over shot noise. A lattice is quiet below about k_Ny."""
    return 1 / (1 + (1.3 / k_over_k_nyquist) ** 6)


def basis(rows: pd.DataFrame) -> FloatArray:
    """(rows, terms). Each term is scaled to the size that it is expected to have."""
    x = (rows["k"] / rows["k_nyquist"]).to_numpy()[:, None]
    bumps = np.exp(-(((np.log(x) - _LN_X) / 0.5) ** 2) / 2) * x**2 / (0.25 + x**2)
    softening = 0.03 * x**2 / (_KNEES**2 + x**2)  # With the time steps, all that is left at late times.
    slow_growth = 0.1 * bumps / (1 + rows["delta2_nyquist"].to_numpy()[:, None])  # Clustering erases it.
    share = np.minimum(rows["noise_share"].to_numpy(), 0.5)[:, None]
    noisy = lattice_noise(x)
    return np.hstack([softening, slow_growth, 0.5 * share * bumps, share * noisy, 2 * share**2 * noisy])


def twin_scatter(coarse: pd.DataFrame) -> FloatArray:
    """Of ln(coarse / fine) in one bin."""
    x, noise_share = (coarse["k"] / coarse["k_nyquist"]).to_numpy(), coarse["noise_share"].to_numpy()
    return 0.0015 + 0.005 * x + 0.04 * np.minimum(noise_share, 1) * np.minimum(x, 1)


class Twins:
    def __init__(self, rows: pd.DataFrame) -> None:
        self.coarse, self.fine = coarse, fine = twin_rows(rows)
        self.ln_ratio = np.log(coarse["delta2_raw"].to_numpy() / fine["delta2_raw"].to_numpy())
        self.design = basis(coarse) - basis(fine)
        self.covariance = Covariance(coarse, twin_scatter(coarse))

    def solve(self, counts: Counts | None = None) -> tuple[FloatArray, FloatArray]:
        """The weights of the terms of `basis`, and their covariance."""
        design = self.covariance.whitened(self.design.T, counts)
        spread = np.linalg.inv(design @ design.T + np.eye(len(design))).astype(float)
        return spread @ design @ self.covariance.whitened(self.ln_ratio, counts), spread
