"""Halofit at the rows of a table, and how far the models lie from the measurements."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from halofit_lab.analysis.rows import inputs_of
from halofit_lab.api.prediction import load_model
from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum
from halofit_lab.models.catalogue import SHIPPED
from halofit_lab.models.coefficients import SMITH03, Coefficients
from halofit_lab.models.halofit import halofit_delta2
from halofit_lab.models.running import RunningFormula

COMPARED_MODELS = ("takahashi12", *SHIPPED)


def model_delta2(rows: pd.DataFrame, coefficients: Coefficients | RunningFormula) -> FloatArray:
    """The formula at each row of a table that holds its inputs."""
    if isinstance(coefficients, RunningFormula):
        return coefficients.delta2(rows)
    return halofit_delta2(inputs_of(rows), coefficients)


def named_model_columns(k: FloatArray, cold: LinearSpectrum, cosmology: Cosmology, a: float) -> dict[str, FloatArray]:
    """`delta2_NAME` of the cold matter at the scale factor `a`, for each model that has terms for this universe."""
    models = (model for model in map(load_model, COMPARED_MODELS) if model.has_terms_for(cosmology))
    return {f"delta2_{model.name}": model.cold_delta2(k, cold, cosmology, a) for model in models}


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
