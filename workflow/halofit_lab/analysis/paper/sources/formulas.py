"""The formulas that a user's data are set beside."""

import pandas as pd

from halofit_lab.analysis.rows import inputs_of
from halofit_lab.api.prediction import load_model
from halofit_lab.models.catalogue import SHIPPED
from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12, Coefficients
from halofit_lab.models.extrapolation import blended, trust_in
from halofit_lab.models.halofit import halofit_delta2

# Each has a column `delta2_NAME` in points.csv.
TITLES = {"fitted": "refit", "smith03": "published halofit", "takahashi12": "takahashi12"}
TITLES |= {name: name for name in SHIPPED} | {"pd96": "PD96"}


def with_formulas(rows: pd.DataFrame, fitted: Coefficients) -> pd.DataFrame:
    """A refit of ours is left out for a universe that it has no terms for."""
    is_lcdm = not rows[["dark_energy", "f_nu"]].to_numpy().any()
    cold = inputs_of(rows.assign(f_nu=0.0))  # Takahashi's neutrino terms are for the power of all matter.
    formulas = {"smith03": SMITH03, "fitted": fitted, "takahashi12": TAKAHASHI12}
    delta2 = {name: halofit_delta2(cold, coefficients) for name, coefficients in formulas.items()}
    for model in map(load_model, SHIPPED):
        if is_lcdm or not model.is_for_lcdm_only:
            trust = trust_in(model, cold, 1 / rows["a"].to_numpy() - 1, rows["omega_m_today"].to_numpy())
            delta2[model.name] = blended(halofit_delta2(cold, model.coefficients), delta2["takahashi12"], trust)
    return rows.assign(**{f"delta2_{name}": values for name, values in delta2.items()})


def formulas_in(rows: pd.DataFrame) -> dict[str, pd.Series]:
    return {name: rows[f"delta2_{name}"] for name in TITLES if f"delta2_{name}" in rows}


def was_refitted(rows: pd.DataFrame) -> bool:
    """With nothing to fit, the refit is the published formula, and is not worth showing twice."""
    return not rows.delta2_fitted.equals(rows.delta2_smith03)
