"""How far a model strays from takahashi12 and HMcode-2020, up to k = 100 h/Mpc and z = 10. Needs the `camb` extra.

The cosmologies are those of the two sets in tests/data/oracle.
"""

import argparse
import warnings
from pathlib import Path

import camb
import numpy as np
import pandas as pd

from halofit_lab import HalofitWarning, halofit

ORACLE = Path(__file__).resolve().parents[1] / "tests" / "data" / "oracle"
REDSHIFTS = (10, 7, 5, 4.5, 4, 3.5, 3, 2, 1, 0.5, 0)
K_MAX = 100


def universes(name: str) -> pd.DataFrame:
    return pd.read_csv(ORACLE / f"{name}_cosmologies.csv.gz", comment="#", index_col="cosmology")


def boltzmann(universe: pd.Series) -> camb.CAMBdata:
    params = camb.set_params(
        H0=100 * universe.h,
        ombh2=universe.omega_b * universe.h**2,
        omch2=(universe.omega_m - universe.omega_b - universe.omega_nu) * universe.h**2,
        mnu=universe.m_nu,
        As=universe.A_s,
        ns=universe.n_s,
        w=universe.w0,
        wa=universe.wa,
        dark_energy_model="ppf",
        halofit_version="mead2020",
        WantCls=False,
    )
    params.set_matter_power(redshifts=REDSHIFTS, kmax=K_MAX * universe.h, silent=True)
    return camb.get_results(params)


def excess(results: camb.CAMBdata, model: str) -> pd.Series:
    """By z and k: the model's power over the nearer of the other two, less 1, or 0 where it lies between them."""
    k, z, linear = results.get_linear_matter_power_spectrum()
    params, dark_energy = results.Params, results.Params.DarkEnergy
    settings = {"omega_m": params.omegam, "w0": dark_energy.w, "wa": dark_energy.wa, "omega_nu": params.omeganu, "z": z}
    with warnings.catch_warnings(action="ignore", category=HalofitWarning):
        own, takahashi = [halofit(k, linear, model=m, extrapolate=True, **settings) for m in (model, "takahashi12")]
    band = np.sort([takahashi, results.get_nonlinear_matter_power_spectrum()[2]], axis=0)
    return pd.DataFrame(own / np.clip(own, *band) - 1, index=z, columns=k).loc[:, :K_MAX].stack()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", default="refit2", help="its name, or its coefficient file")
    model, worst = parser.parse_args().model, {}
    for name, universe in pd.concat(map(universes, ("w0wa_nu", "wide"))).iterrows():
        outside = excess(boltzmann(universe), model)
        place = outside.abs().idxmax()
        worst[name] = outside[place], *place
    print(pd.DataFrame(worst, index=["worst", "z", "k"]).T.round(3))


if __name__ == "__main__":
    main()
