"""Halofit at the rows of a table, and how far the models lie from the measurements."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray
from halofit_lab.models.coefficients import SMITH03, Coefficients
from halofit_lab.models.halofit import halofit_terms
from halofit_lab.models.wiggles import Wiggles

MODEL_COLUMNS = ("k", "delta2_linear", "k_sigma", "n_eff", "curvature", "omega_m", "omega_lambda")


def model_delta2(points: Any, coefficients: Coefficients) -> FloatArray:
    """Halofit at each row of a frame, or dict of arrays, with MODEL_COLUMNS. It is linear where k_sigma is NaN."""
    columns = {name: np.asarray(points[name], dtype=float) for name in MODEL_COLUMNS}
    if np.any(coefficients.wiggle_damping):
        wiggles = Wiggles(*(np.asarray(points[name], dtype=float) for name in Wiggles._fields))
        columns["delta2_linear"] = columns["delta2_linear"] * wiggles.damping_factor(coefficients.wiggle_damping)
    quasi_linear, halo = halofit_terms(**columns, coefficients=coefficients)
    return np.where(np.isnan(columns["k_sigma"]), columns["delta2_linear"], quasi_linear + halo)


def rms_error(model: ArrayLike, measured: ArrayLike) -> float:
    """The unweighted rms of model / measured - 1."""
    return float(np.sqrt(np.mean((np.asarray(model) / np.asarray(measured) - 1) ** 2)))


def rms_of_models(points: pd.DataFrame, fitted: Coefficients) -> dict[str, float | None]:
    """The rms of the refit, the published halofit and PD96 on the same rows; None if there are no rows."""
    if points.empty:
        return dict.fromkeys(("fitted", "smith03", "pd96"))
    return {
        "fitted": rms_error(model_delta2(points, fitted), points["delta2"]),
        "smith03": rms_error(model_delta2(points, SMITH03), points["delta2"]),
        "pd96": rms_error(points["delta2_pd96"], points["delta2"]),
    }
