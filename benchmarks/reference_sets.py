"""Score models on the reference sets in tests/data/oracle. No reference has any part in a fit."""

import argparse
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from halofit_lab import HalofitWarning, halofit
from halofit_lab.api.prediction import load_model
from halofit_lab.cosmology.background import Cosmology

ORACLE = Path(__file__).resolve().parents[1] / "tests" / "data" / "oracle"
PEERS = {"p_hmcode2020": "HMcode-2020", "p_ee2": "EE2", "p_de2": "DE2", "p_panel": "emulators", "p_nbody": "runs"}
REFERENCES = {
    "panel": ["emulators"],
    "w0wa_nu": ["EE2", "DE2"],
    "wide": ["EE2", "DE2"],
    "edges": ["emulators"],
    "direct": ["runs"],
}
BEYOND_LCDM = ["w0", "wa", "omega_nu"]
MIN_OMEGA_M_AT_THE_EDGES = 0.16  # Below it, DE2 is up to 20% from a run of ours.


def read_set(name: str) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The parameters of each cosmology by its name, the linear power, and the nonlinear power."""
    universes, linear, rows = (
        pd.read_csv(ORACLE / f"{name}{part}.csv.gz", comment="#") for part in ("_cosmologies", "_linear", "")
    )
    universes["omega_lambda"] = 1 - universes["omega_m"] - universes.get("omega_k", 0)
    return universes.set_index("cosmology"), linear, rows


def powers(name: str, models: Sequence[str], *, every_row: bool = False, error_shift: float = 0.0) -> pd.DataFrame:
    """The nonlinear power of each model and peer on the scored rows of the set `name`, by cosmology, z and k.

    A model without terms for neutrinos and dark energy gets the same linear power, and is told of neither.
    """
    universes, linear, rows = read_set(name)
    settings = universes[["omega_m", "omega_lambda", *BEYOND_LCDM]]
    dark_energy = Cosmology(0.3, 0.7, w0=-0.9)
    untold = {model: [] if load_model(model).has_terms_for(dark_energy) else BEYOND_LCDM for model in models}
    if "scored" in rows and not every_row:
        rows = rows[rows["scored"] == 1]
    if name == "edges":
        rows = rows[rows["cosmology"].map(settings["omega_m"]) > MIN_OMEGA_M_AT_THE_EDGES]
    rows, tables = rows.rename(columns=PEERS), linear.groupby(["cosmology", "z"])
    for (cosmology, z), own in rows.groupby(["cosmology", "z"]):
        k, p_linear = tables.get_group((cosmology, z))[["k", "p_linear"]].to_numpy().T
        for model in models:
            universe = settings.loc[cosmology].drop(untold[model])
            with warnings.catch_warnings(action="ignore", category=HalofitWarning):
                power = halofit(k, p_linear, model=model, z=z, extrapolate=True, error_shift=error_shift, **universe)
            rows.loc[own.index, model] = CubicSpline(np.log(k), power / p_linear)(np.log(own["k"])) * own["p_linear"]
    return rows.set_index(["cosmology", "z", "k"])[[*models, "HMcode-2020", *REFERENCES.get(name, [])]]


def errors_against(reference: str, power: pd.DataFrame) -> pd.DataFrame:
    """Power over the reference's, less 1, where the reference has an answer."""
    return power.drop(columns=reference).div(power[reference], axis=0)[power[reference].notna()] - 1


def rms(values: pd.DataFrame) -> pd.Series:
    return (values**2).mean() ** 0.5


def scores(errors: pd.DataFrame) -> pd.DataFrame:
    """`errors` have a column for each model, and `z` in their index."""
    late = errors[errors.index.get_level_values("z") <= 2]
    return pd.DataFrame(
        {
            "rms, z <= 2": rms(late),
            "mean": late.mean(),
            "worst": late.max().where(late.max() > -late.min(), late.min()),
            "rms, z = 3": rms(errors.drop(late.index)),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=["refit3", "refit2"], help="names, or coefficient files")
    models = parser.parse_args().models
    for name, references in REFERENCES.items():
        power = powers(name, models)
        for reference in references:
            errors = errors_against(reference, power)
            count = errors.index.get_level_values("cosmology").nunique()
            print(f"{name} against {reference}, {count} cosmologies:", scores(errors), sep="\n", end="\n\n")


if __name__ == "__main__":
    pd.set_option("display.precision", 4, "display.width", 160)
    main()
