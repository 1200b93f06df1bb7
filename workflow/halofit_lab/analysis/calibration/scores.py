"""The calibration beside the published formulas, on the same points."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.points import spliced
from halofit_lab.analysis.scores import rms_error

MODELS = {"fitted": "this calibration", "takahashi12": "Takahashi 2012", "smith03": "Smith 2003"}
K_MIN = 0.1  # h/Mpc. Below it, a box's few modes scatter more than the formulas differ.


def scored(points: pd.DataFrame) -> pd.DataFrame:
    rows = spliced(points)
    return rows[rows["k"] > K_MIN]


def rms_by_model(rows: pd.DataFrame, models: tuple[str, ...] = tuple(MODELS)) -> dict[str, float]:
    return {model: rms_error(rows[f"delta2_{model}"], rows["delta2"]) for model in models}


def distance_from_prior(rows: pd.DataFrame) -> dict[str, float]:
    """The change of the spectra from Takahashi's, as fractions."""
    change = (rows["delta2_fitted"] / rows["delta2_takahashi12"] - 1).to_numpy()
    return {"rms": float(np.sqrt(np.mean(change**2))), "lowest": change.min(), "highest": change.max()}
