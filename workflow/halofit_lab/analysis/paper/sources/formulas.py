"""The formulas that a user's data are set beside."""

import pandas as pd

from halofit_lab.analysis.scores import model_delta2
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.models.catalogue import SHIPPED
from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12, Coefficients

# Each has a column `delta2_NAME` in points.csv.
TITLES = {"fitted": "refit", "smith03": "published halofit", "takahashi12": "takahashi12"}
TITLES |= {name: name for name in SHIPPED} | {"pd96": "PD96"}


def with_formulas(rows: pd.DataFrame, fitted: Coefficients) -> pd.DataFrame:
    """refit1 is left out for a universe that it has no terms for."""
    models = {"smith03": SMITH03, "fitted": fitted, "takahashi12": TAKAHASHI12}
    if not rows[["dark_energy", "f_nu"]].to_numpy().any():
        models["refit1"] = read_coefficients(SHIPPED["refit1"])[0]
    cold = rows.assign(f_nu=0.0)  # Takahashi's neutrino terms are for the power of all matter.
    return rows.assign(**{f"delta2_{name}": model_delta2(cold, model) for name, model in models.items()})


def formulas_in(rows: pd.DataFrame) -> dict[str, pd.Series]:
    return {name: rows[f"delta2_{name}"] for name in TITLES if f"delta2_{name}" in rows}


def was_refitted(rows: pd.DataFrame) -> bool:
    """With nothing to fit, the refit is the published formula, and is not worth showing twice."""
    return not rows.delta2_fitted.equals(rows.delta2_smith03)
